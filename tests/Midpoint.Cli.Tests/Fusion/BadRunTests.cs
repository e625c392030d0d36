using System.Text.Json;
using Midpoint.Simulation;
using static Midpoint.Cli.Tests.Runs;

namespace Midpoint.Cli.Tests;

/// <summary>A run that stops or gets lost says so, in its last lines and in its files.</summary>
public sealed class BadRunTests : IDisposable
{
    private static readonly Scenario Flight = new() { Duration = 4, Camera = new() { TrackCount = 50, RateHz = 10 } };

    private readonly ScratchFolder _scratch = new();

    [Theory]
    [InlineData("imu0.accelerometer_unit=g", "accel-unit")]
    [InlineData("imu0.gyroscope_unit=deg/s", "gyro-unit")]
    public void A_run_that_stops_writes_its_summary_and_report(string setting, string code)
    {
        string recording = Record(_scratch["flight"], Flight with { Duration = 12 });

        AssertStops(code, CommandLine.Run("run", recording, "--out", _scratch["out"], "--set", setting));
    }

    [Fact]
    public void So_does_one_whose_data_cannot_be_opened()
    {
        string recording = Record(_scratch["flight"], Flight), log = _scratch["flight/mav0/imu0/data.csv"];
        File.AppendAllLines(log, File.ReadAllLines(log).Skip(1));

        AssertStops("stamps-unordered", CommandLine.Run("run", recording, "--out", _scratch["out"]));
    }

    [Fact]
    public void An_overruled_finding_does_not_stop_it()
    {
        string recording = Record(_scratch["flight"], Flight with { Aids = [new PositionOptions()] });
        string[] far = ["--set", "position0.T_imu_sensor=1,0,0,40,0,1,0,0,0,0,1,0"];

        Assert.Equal(2, CommandLine.Run(["check", recording, .. far]).ExitCode);
        Assert.Contains("lever-arm-implausible",
            WarningCodes(Run(recording, _scratch["out"], [.. far, "--overrule", "lever-arm-implausible"])));
    }

    [Fact]
    public void Only_the_way_that_was_tracked_counts()
    {
        string recording = Record(_scratch["flight"], Flight with { Duration = 30 });
        string tracks = _scratch["flight/mav0/cam0/tracks.csv"];
        string[] rows = File.ReadAllLines(tracks);
        File.WriteAllLines(tracks, rows[..(rows.Length / 5)]);

        var (_, results, warnings) = CommandLine.Run("run", recording, "--out", _scratch["out"]);

        JsonElement summary = Summary(_scratch["out"]);
        double Figure(string key) => summary.GetProperty(key).GetDouble();
        Assert.InRange(Figure("tracked_share"), 0.1, 0.21);
        Assert.InRange(Figure("lost_share"), 0.45, 0.6);
        Assert.InRange(Figure("tracked_distance_m"), 1, Figure("distance_m") / 2);
        Assert.Matches($@"tracked for \d\d % of the time and {(int)Figure("tracked_distance_m")}\.\d m", results);
        Assert.All(["[sensor-ends-early]", "[tracking-lost]"], code => Assert.Contains(code, warnings));
    }

    public void Dispose() => _scratch.Dispose();

    private void AssertStops(string code, (int ExitCode, string Output, string Error) run)
    {
        Assert.Equal(2, run.ExitCode);
        Assert.Contains(Summary(_scratch["out"]).GetProperty("failure").GetString()!, run.Error);
        Assert.Contains(code, WarningCodes(_scratch["out"]));
        Assert.Contains(code, File.ReadAllText(_scratch["out/report.html"]));
    }
}
