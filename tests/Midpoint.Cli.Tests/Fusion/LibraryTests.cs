using System.Text.Json;
using Midpoint.Fusion;
using Midpoint.Fusion.Statistics;
using Midpoint.Geometry;
using Midpoint.Recordings;
using Midpoint.Recordings.Evaluation;
using Midpoint.Sensors;
using Midpoint.Simulation;
using static Midpoint.Cli.Tests.Runs;

namespace Midpoint.Cli.Tests;

public sealed class LibraryTests : IDisposable
{
    private readonly ScratchFolder _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void One_call_writes_what_the_command_writes_and_without_a_folder_gives_the_same_summary()
    {
        string path = Record(_scratch["flight"], new() { Duration = 5, Camera = SmallCamera });
        var options = new FusionOptions { Name = path, Loops = new() };

        RunSummary written = FusionRun.Process(Recording.Open(path), options with { OutputFolder = _scratch["library"] });
        RunSummary unwritten = FusionRun.Process(Recording.Open(path), options);

        AssertSameResults(Run(path, _scratch["command"], "--loops"), _scratch["library"]);
        Assert.Equal((_scratch["library/report.html"], null), (written.ReportPath, unwritten.ReportPath));
        Assert.Equal((written.Score!.Ate, written.Loops!.Score!.Ate), (unwritten.Score!.Ate, unwritten.Loops!.Score!.Ate));
    }

    [Fact]
    public void A_program_sees_the_estimates_and_adds_to_the_results()
    {
        var flight = new Simulator(new() { Duration = 4 });
        using var run = new FusionRun(flight.Rig, new() { OutputFolder = _scratch.Path });
        List<long> timesNs = [];
        List<Finding> reported = [];
        run.Estimator.Estimated += estimate => timesNs.Add(estimate.TimeNs);
        run.Reported += reported.Add;
        var own = new Finding("battery-low", Severity.Warning, "Land.");
        run.Finishing += () =>
        {
            run.Report(own);
            run.SetFigure("Battery", "11.25 V");
            run.SetSummaryValue("battery_v", 11.254, decimals: 2);
        };

        RunSummary summary = Feed(run, flight);

        Assert.Null(summary.Failure);
        Assert.Equal(timesNs, Poses(_scratch.Path).Select(pose => pose.TimeNs));
        Assert.All([reported, summary.Findings], findings => Assert.Contains(own, findings));
        Assert.Equal(11.25, Summary(_scratch.Path).GetProperty("battery_v").GetDouble());
        Assert.Equal(JsonValueKind.Null, Summary(_scratch.Path).GetProperty("ate_m").ValueKind);
        Assert.Contains("11.25 V", File.ReadAllText(summary.ReportPath!));
        Assert.Throws<InvalidOperationException>(() => run.Add(flight.Measurements().First()));
        Assert.Throws<InvalidOperationException>(() => run.Finish());
    }

    [Fact]
    public void A_refused_folder_leaves_the_viewers_port_free()
    {
        Rig rig = new Simulator(new() { Camera = null }).Rig;
        int port;
        using (var first = new FusionRun(rig, new() { ViewPort = 0 }))
        {
            port = new Uri(first.ViewAddress!).Port;
        }

        Assert.Throws<InputException>(() => new FusionRun(rig, new() { ViewPort = port, OutputFolder = "" }));
        FusionRun.CheckOptions(rig, new() { ViewPort = port });
    }

    [Fact]
    public void The_poses_kept_for_loop_closure_are_those_of_a_trajectory_file()
    {
        TrueState[] truth = [.. new Simulator(new() { Duration = 30, Camera = null }).Truth()];
        var log = new PoseLog();
        Array.ForEach(truth, state => log.Add(state.TimeNs, state.WorldFromBody));
        File.WriteAllLines(_scratch["poses.tum"], truth.Select(state => TrajectoryFile.Line(state.TimeNs, state.WorldFromBody)));

        Assert.Equal(Poses(_scratch.Path, "poses.tum").Select(read => Text(read.TimeNs, read.Pose)),
            log.Poses.Select(kept => Text(kept.TimeNs, kept.Pose)));

        static string Text(long timeNs, Pose pose) => TrajectoryFile.Line(timeNs, pose * pose);
    }

    private static RunSummary Feed(FusionRun run, Simulator source)
    {
        foreach (Measurement measurement in source.Measurements())
        {
            run.Add(measurement);
        }

        return run.Finish();
    }
}
