using System.Globalization;
using System.Text.Json;
using Midpoint.Recordings.Evaluation;
using Midpoint.Simulation;
using static Midpoint.Cli.Tests.Runs;

namespace Midpoint.Cli.Tests;

public sealed class RunTests : IDisposable
{
    private static readonly Scenario Short = new() { Duration = 5, StartNs = 1_700_000_000_123_456_789 };

    private readonly ScratchFolder _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void The_files_agree_with_each_other_and_with_the_truth()
    {
        string recording = Record(_scratch["flight"], Short), output = Run(recording, _scratch["out"], "--imu-rate");

        TrajectoryScore score = Score(recording, output);
        Assert.InRange(score.Ate, 0, 0.1);
        Assert.InRange(score.Coverage, 0.5, 1);
        IReadOnlyList<TimedPose> poses = Poses(output), states = Poses(output, "states.csv");
        Assert.Equal(poses.Select(pose => (pose.TimeNs, pose.Pose)), states.Select(state => (state.TimeNs, state.Pose)));
        Assert.All(states, state => Assert.True(state.Uncertainty is { Position.Determinant: > 0, Attitude.Determinant: > 0 }));
        Assert.Equal(poses.Select(pose => pose.TimeNs), Poses(output, "smoothed.tum").Select(pose => pose.TimeNs));
        Assert.True(Poses(output, "propagated.tum").Count > 9 * poses.Count);

        JsonElement summary = Summary(output);
        Assert.InRange(summary.GetProperty("frames").GetInt32(), 99, 101);
        Assert.Equal(poses.Count, summary.GetProperty("poses").GetInt32());
        Assert.Equal(score.Ate, summary.GetProperty("ate_m").GetDouble(), 1e-3);
        Assert.True(summary.GetProperty("backend_ms_mean").GetDouble() > 0);
    }

    [Fact]
    public void Keys_and_columns_of_version_1_are_all_still_written()
    {
        string output = Run(Record(_scratch["flight"], Short), _scratch["out"]);
        string sample = Path.Combine(Repository.Root, "tests", "Midpoint.Cli.Tests", "Fusion", "Version1");

        Assert.Equal(1, Summary(output).GetProperty("format_version").GetInt32());
        Assert.All(Summary(sample).EnumerateObject(), key =>
            Assert.Equal(key.Value.ValueKind, Summary(output).GetProperty(key.Name).ValueKind));
        Assert.StartsWith(File.ReadLines(
            Path.Combine(sample, "states.csv")).First(), File.ReadLines(Path.Combine(output, "states.csv")).First());
        Assert.Equal(Poses(sample).Select(pose => pose.Pose), Poses(sample, "states.csv").Select(pose => pose.Pose));
    }

    [Fact]
    public void Stamps_are_exact_to_the_nanosecond()
    {
        string recording = Record(_scratch["flight"], Short);
        string output = Run(recording, _scratch["out"], "--set", "estimator.estimate_time_offset=false");

        string[] frames =
            [.. File.ReadLines(Path.Combine(recording, "mav0/cam0/tracks.csv")).Select(line => line.Split(',')[0]).Distinct()];
        foreach (string name in (string[])["trajectory.tum", "states.csv"])
        {
            Assert.All(File.ReadLines(Path.Combine(output, name)).Skip(1).SkipLast(2), line =>
                Assert.Contains(line[..20].Replace(".", ""), frames));
        }
    }

    [Fact]
    public void Images_give_the_same_files_with_any_number_of_threads()
    {
        string recording = Record(_scratch["flight"], Short with { Camera = SmallCamera with { StereoBaseline = 0.1 } });

        AssertSameResults(Run(recording, _scratch["one"], "--threads", "1"), Run(recording, _scratch["three"], "--threads", "3"));
        Assert.InRange(Score(recording, _scratch["one"]).Ate, 0, 0.05);
        Assert.True(Summary(_scratch["one"]).GetProperty("frontend_ms_mean").GetDouble() > 0);
    }

    [Fact]
    public void The_demo_prints_its_error_and_gives_the_same_files_twice()
    {
        var first = CommandLine.Run("demo", "--duration", "5", "--out", _scratch["first"]);
        CommandLine.Run("demo", "--duration", "5", "--out", _scratch["second"], "--threads", "1");

        Assert.Equal(0, first.ExitCode);
        Assert.Matches(@"Error against truth: 0\.0\d\d m", first.Output);
        AssertSameResults(_scratch["first"], _scratch["second"]);
    }

    [Theory]
    [InlineData(408, 30)]
    [InlineData(400, 0, "--ideal")]
    public void The_demo_prints_what_it_learnt_beside_the_truth(double statedFocal, double readoutMs, params string[] options)
    {
        string output = CommandLine.Run(["demo", "--duration", "5", "--out", _scratch["out"], .. options]).Output;
        double[] Row(string label) => [.. output.Split('\n').Single(line => line.StartsWith(label, StringComparison.Ordinal))
            .Split(' ', StringSplitOptions.RemoveEmptyEntries)[^5..^1].Select(double.Parse)];
        double[] focal = Row("Focal length"), readout = Row("Readout time");

        Assert.Equal((statedFocal, 400, 0, readoutMs), (focal[0], focal[3], readout[0], readout[3]));
        Assert.Equal(400, focal[1], 2.0);
        Assert.Equal(readoutMs, readout[1], 3.0);
    }

    [Fact]
    public void The_refined_calibration_can_be_fed_back()
    {
        string recording = Record(_scratch["flight"], Short with { Duration = 8, Camera = new() { TimeOffset = 0.012 } });
        Run(recording, _scratch["first"]);
        Run(recording, _scratch["second"], "--config", _scratch["first/calibration.yaml"], "--set",
            "estimator.estimate_time_offset=false");

        Assert.Equal(0.012, Summary(_scratch["second"]).GetProperty("time_offset_s").GetDouble(), 0.002);
    }

    [Fact]
    public void A_later_run_is_placed_in_a_saved_map()
    {
        string recording = Record(_scratch["flight"], Short with { Duration = 9, Camera = new() { Images = true } });
        Run(recording, _scratch["first"], "--save-map", _scratch["first/room.map"]);
        Run(recording, _scratch["second"], "--load-map", _scratch["first/room.map"], "--start", "3");

        Assert.True(Summary(_scratch["second"]).GetProperty("loops").GetInt32() > 0);
        Assert.True(File.Exists(_scratch["first/landmarks.ply"]));
        double Apart(string name) =>
            (Poses(_scratch["first"], name)[^1].Pose.Position - Poses(_scratch["second"], name)[^1].Pose.Position).Length;
        Assert.InRange(Apart("trajectory.tum"), 0.3, 10);
        Assert.All(["corrected.tum", "smoothed.tum"], name => Assert.InRange(Apart(name), 0, 0.1));
    }

    [Fact]
    public void Tracks_alone_make_no_map_and_say_so()
    {
        Run(Record(_scratch["flight"], Short), _scratch["out"], "--save-map", _scratch["room.map"]);

        Assert.Contains("loops-unavailable", WarningCodes(_scratch["out"]));
        Assert.False(File.Exists(_scratch["room.map"]));
    }

    [Fact]
    public void Gnss_adds_places_on_earth()
    {
        Scenario drive = new() { Duration = 20, Motion = MotionKind.Car, Camera = null, Aids = [new GnssOptions()] };
        string output = Run(Record(_scratch["drive"], drive), _scratch["out"]);

        string[][] rows = [.. File.ReadLines(Path.Combine(output, "states.csv")).Select(line => line.Split(','))];
        Assert.All(rows, row => Assert.Equal(rows[0].Length, row.Length));
        Assert.Equal(drive.Origin.LatitudeDegrees,
            double.Parse(rows[^1][rows[0].IndexOf("latitude")], CultureInfo.InvariantCulture), 0.01);
        JsonElement line = JsonElement.Parse(File.ReadAllText(Path.Combine(output, "track.geojson"))).GetProperty("geometry");
        Assert.Equal(drive.Origin.LongitudeDegrees, line.GetProperty("coordinates")[1][0].GetDouble(), 0.01);
        Assert.True(Summary(output).GetProperty("aiding")[0].GetProperty("accepted").GetInt32() > 10);
    }

    [Fact]
    public void Without_an_estimate_it_exits_1_with_the_reason_and_leaves_no_earlier_results()
    {
        string recording = Record(_scratch["flight"], Short), output = Run(recording, _scratch["out"]);

        var (code, results, error) = CommandLine.Run("run", recording, "--out", output, "--duration", "0.2");

        Assert.Equal((1, ""), (code, results));
        Assert.Contains($"There is no usable estimate. {Summary(output).GetProperty("failure").GetString()}", error);
        Assert.Empty(File.ReadAllText(Path.Combine(output, "trajectory.tum")));
        Assert.False(File.Exists(Path.Combine(output, "calibration.yaml")));
    }

    [Theory]
    [InlineData("--threads", "0", "--threads")]
    [InlineData("--view-port", "70000", "--view-port")]
    [InlineData("--set", "estimator.keyframes=1", "estimator.keyframes")]
    [InlineData("--set", "estimater.keyframes=10", "estimater")]
    [InlineData("--ignore", "cam7", "cam7")]
    [InlineData("--duration", "0,5", "comma")]
    [InlineData("--start", "99", "--start")]
    public void A_bad_option_exits_2_and_writes_nothing(string option, string value, string named)
    {
        var (code, _, error) = CommandLine.Run("run", Record(_scratch["flight"], Short with { Duration = 1 }), "--out",
            _scratch["out"], option, value);

        Assert.Equal(2, code);
        Assert.Contains(named, error);
        Assert.False(Directory.Exists(_scratch["out"]));
    }

    [Fact]
    public void No_result_replaces_an_input_even_through_a_link()
    {
        string recording = Record(_scratch["flight"], Short), output = Run(recording, _scratch["out"]);
        string calibration = File.ReadAllText(_scratch["out/calibration.yaml"]), truth =
            File.ReadAllText(_scratch["flight/groundtruth.tum"]);
        Directory.CreateSymbolicLink(_scratch["alias"], output);

        Assert.Equal(2, CommandLine.Run("run", recording, "--out", _scratch["alias"], "--config", _scratch["out/calibration.yaml"])
            .ExitCode);
        Assert.Equal(calibration, File.ReadAllText(_scratch["out/calibration.yaml"]));

        File.Delete(_scratch["out/trajectory.tum"]);
        File.CreateSymbolicLink(_scratch["out/trajectory.tum"], _scratch["flight/groundtruth.tum"]);
        Run(recording, output);
        Assert.Equal(truth, File.ReadAllText(_scratch["flight/groundtruth.tum"]));
    }
}
