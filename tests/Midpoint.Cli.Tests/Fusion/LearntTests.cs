using System.Text.Json;
using Midpoint.Fusion;
using Midpoint.Fusion.Calibrations;
using Midpoint.Fusion.Output;
using Midpoint.Recordings;
using Midpoint.Sensors;
using static Midpoint.Cli.Tests.Runs;

namespace Midpoint.Cli.Tests;

/// <summary>How a run tells what it has learnt of the calibration.</summary>
public sealed class LearntTests : IDisposable
{
    private static readonly LearntParameter Focal = new("cam0", "focal_u", "px", 408, 400.1234, 0.31, IsRevealed: true);

    private readonly ScratchFolder _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void The_summary_and_the_calibration_give_the_same_learnt_offset_with_its_uncertainty()
    {
        string recording = Record(_scratch["flight"], new() { Duration = 6, Camera = new() { TimeOffset = 0.012 } });
        string output = _scratch["out"], calibration = Path.Combine(output, "calibration.yaml");
        RunSummary summary = FusionRun.Process(Recording.Open(recording), new() { OutputFolder = output });
        double sigma = summary.Learnt.Single(figure => figure.Name == "time_offset").Sigma;
        JsonElement offset = Summary(output).GetProperty("learnt").EnumerateArray()
            .Single(figure => figure.GetProperty("name").GetString() == "time_offset");
        double value = offset.GetProperty("value").GetDouble();
        Rig read = Settings.Load([calibration], null).ToRig(new(new(1, 1, 1, 1)), ["cam0"]);

        Assert.Equal(("cam0", 0), (offset.GetProperty("sensor").GetString(), offset.GetProperty("stated").GetDouble()));
        Assert.Equal(0.012, value, 0.002);
        Assert.Equal(1, offset.GetProperty("sigma").GetDouble() / sigma, 0.005);
        Assert.Equal(value, read.Cameras[0].TimeOffset, 1e-9);
        Assert.Matches(@"\n#   time_offset \(ms\) +0[.0]* +1[0-3][.\d]* +\d", File.ReadAllText(calibration));
    }

    [Fact]
    public void A_rig_at_rest_is_told_how_to_move()
    {
        string output = Run(Record(_scratch["rest"], new() { Duration = 3, Rests = [new(0, 3)] }), _scratch["out"]);
        JsonElement clock = Summary(output).GetProperty("unrevealed").EnumerateArray()
            .Single(part => part.GetProperty("part").GetString() == "clock");

        Assert.Contains("rate of turn", clock.GetProperty("advice").GetString());
        Assert.Contains(clock.GetProperty("advice").GetString()!, File.ReadAllText(Path.Combine(output, "calibration.yaml")));
    }

    [Fact]
    public void Figures_are_grouped_by_sensor_and_part_and_advice_names_only_those_left_open()
    {
        LearntPart[] parts = LearntPart.Of(
        [
            Focal, Focal with { Name = "readout_time" }, Focal with { Name = "k2", IsRevealed = false },
            Focal with { Sensor = "cam1", IsRevealed = false }, Focal with { Sensor = "cam1", Name = "stereo_position_x" },
        ]);

        Assert.Equal(
            ["cam0 lens 2", "cam0 rolling shutter 1", "cam1 lens 1", "cam1 pose on the first camera 1"],
            parts.Select(part => $"{part.Sensor} {part.Title} {part.Figures.Count}"));
        Assert.StartsWith("The motion did not reveal k2. Turn", parts[0].Advice);
        Assert.Null(parts[1].Advice);
        Assert.StartsWith("The motion did not reveal this. Turn", parts[2].Advice);
    }

    [Theory]
    [InlineData("px", 400.1234, 0.31, "x (px)", "400.12", "0.31", true)]
    [InlineData("m", 0.0512, 0.12, "x (mm)", "51", "120", false)]
    [InlineData("rad", -1e-7, 0.001, "x (deg)", "0.000", "0.057", false)]
    [InlineData("", 1.02, double.NaN, "x", "1.020000", "-", false)]
    public void A_figure_has_the_digits_that_its_uncertainty_warrants(
        string unit, double value, double sigma, string name, string valueText, string sigmaText, bool differs)
    {
        var text = FigureText.Of(new("cam0", "x", unit, 0, value, sigma, IsRevealed: true));
        Assert.Equal((name, valueText, sigmaText, differs), (text.Name, text.Value, text.Sigma, text.Differs));
    }

    [Fact]
    public void No_name_of_a_sensor_breaks_out_of_the_comments()
    {
        string comments = LearntComments.Of([Focal with { Sensor = "a\nestimator.keyframes: 3\u2028b\0" }]);
        Assert.All(comments.ReplaceLineEndings("\n").Trim().Split('\n'), line => Assert.Matches(@"^#\P{C}*$", line));
        Assert.Contains("estimator.keyframes", comments);
    }
}
