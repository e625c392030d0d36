using System.Text.Json;
using Midpoint.Estimation;
using Midpoint.Estimation.Aiding;
using Midpoint.Fusion;
using Midpoint.Fusion.Statistics;
using Midpoint.Geometry;
using Midpoint.Optimization;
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

        RunSummary summary = Feed(run, flight.Measurements());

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
    public void Sensors_that_cannot_hold_the_pose_give_a_usable_run_only_if_each_is_used()
    {
        var flight =
            new Simulator(new() { Duration = 8, Camera = null, Aids = [new BarometerOptions(), new MagnetometerOptions()] });
        using var whole = new FusionRun(flight.Rig, new() { OutputFolder = _scratch.Path });
        using var silent = new FusionRun(flight.Rig);

        Assert.Null(Feed(whole, flight.Measurements()).Failure);
        Assert.All(["baro0", "mag0"], AssertReported);
        Assert.NotNull(Feed(silent, flight.Measurements().OfType<ImuMeasurement>()).Failure);
    }

    [Fact]
    public void A_programs_own_sensor_is_reported_like_the_others()
    {
        var flight = new Simulator(new() { Duration = 8 });
        Rig rig = flight.Rig with { Aids = [new("altimeter", AidingKind.Custom, Pose.Identity)] };
        var estimator = new EstimatorOptions { CustomSensor = context => new Altimeter(context) };
        using var run = new FusionRun(rig, new() { OutputFolder = _scratch.Path, Estimator = estimator });
        double? groundLevel = null;
        run.Estimator.Estimated += first => groundLevel ??= TrueHeight(first.TimeNs) - first.WorldFromBody.Position.Z;

        RunSummary summary = Feed(run, flight.Measurements().SelectMany(next => next is TrackMeasurement && groundLevel is double z
            ? (Measurement[])[next, new Height(next.TimeNs, TrueHeight(next.TimeNs) - z)]
            : [next]));

        Assert.Null(summary.Failure);
        AssertReported("altimeter");

        double TrueHeight(long timeNs) => flight.TruthAt(timeNs).WorldFromBody.Position.Z;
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

    private static RunSummary Feed(FusionRun run, IEnumerable<Measurement> source)
    {
        foreach (Measurement measurement in source)
        {
            run.Add(measurement);
        }

        return run.Finish();
    }

    private void AssertReported(string sensor)
    {
        JsonElement counts = Summary(_scratch.Path).GetProperty("aiding").EnumerateArray()
            .Single(aid => aid.GetProperty("sensor").ValueEquals(sensor));
        Assert.InRange(counts.GetProperty("accepted").GetInt32(), 10, int.MaxValue);
        Assert.Contains($"Residuals of {sensor}", File.ReadAllText(_scratch["report.html"]));

        // The calibration can be fed back.
        Settings.Load([_scratch["calibration.yaml"]], null).RejectUnbound();
    }

    private sealed record Height(long TimeNs, double Metres) : AidingMeasurement(TimeNs, Sensor: 0);

    private sealed class Altimeter(SensorContext context) : PointSensor(context)
    {
        public override Observables Observes => Observables.Height;

        protected override bool IsUsable(AidingMeasurement measurement) => measurement is Height;

        protected override Verdict Fuse(Reading reading)
        {
            HeightFactor factor = Join<HeightFactor>();
            factor.Metres = ((Height)reading.Measurement).Metres;
            factor.Whitening!.SetSigmas(0.1);
            return Offer(factor);
        }
    }

    private sealed class HeightFactor() : ReadingFactor(rows: 1)
    {
        public double Metres { get; set; }

        protected override Residual Compare(in SensorState sensor, ReadOnlySpan<double[]> values, Jacobians jacobians) =>
            Residual.OfPosition(sensor.FrameFromSensor.Position.Z - Metres, gradient: Vector3D.UnitZ);
    }
}
