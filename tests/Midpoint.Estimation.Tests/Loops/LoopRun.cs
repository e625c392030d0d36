using Midpoint.Estimation.Loops;
using Midpoint.Estimation.Pipeline;
using Midpoint.Geometry;
using Midpoint.Recordings.Evaluation;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Estimation.Tests.Loops;

/// <summary>A finished run with loop closure, and its trajectories.</summary>
internal sealed class LoopRun
{
    public LoopRun(
        Rig rig, IEnumerable<Measurement> source, PlaceMap? map = null, EstimatorOptions? options = null, bool inBackground = false)
    {
        Estimator = new Estimator(rig, options);
        Closer = new LoopCloser(Estimator, map, inBackground);
        List<TimedPose> smoothed = [];
        Estimator.Smoothed += estimate => smoothed.Add(new(estimate.TimeNs, estimate.WorldFromBody));
        Estimator.Estimated += estimate =>
        {
            Causal.Add(new(estimate.TimeNs, estimate.WorldFromBody));
            Corrected.Add(new(estimate.TimeNs, Closer.MapFromWorld * estimate.WorldFromBody));
        };
        using var pipeline = new MeasurementPipeline(rig, Estimator.Add, new() { Threads = 1, Tracker = new() { Tracks = 120 } });
        pipeline.Tracked += Closer.Add;
        foreach (Measurement measurement in source)
        {
            pipeline.Add(measurement);
        }

        pipeline.Finish();
        Estimator.Finish();
        Closer.Finish();
        Uncorrected = [.. smoothed];
        Final = [.. smoothed.Select(pose => pose with { Pose = Closer.Correct(pose.TimeNs, pose.Pose) })];
    }

    /// <summary>Small and slow, to keep the tests quick.</summary>
    public static CameraOptions Camera { get; } =
        new() { Images = true, RateHz = 10, Intrinsics = new(LensModel.Pinhole, 320, 240, 200, 200, 160, 120) };

    public Estimator Estimator { get; }

    public LoopCloser Closer { get; }

    public List<TimedPose> Causal { get; } = [];

    public List<TimedPose> Corrected { get; } = [];

    public TimedPose[] Uncorrected { get; }

    public TimedPose[] Final { get; }

    public static double Error(Simulator simulator, IReadOnlyList<TimedPose> poses) =>
        TrajectoryScore.Of([.. simulator.Truth().Select(state => new TimedPose(state.TimeNs, state.WorldFromBody))], poses)!.Ate;

    /// <summary>The RMS distance between two trajectories, with no alignment.</summary>
    public static double Gap(IReadOnlyList<TimedPose> reference, IEnumerable<TimedPose> poses) =>
        Math.Sqrt(TrajectoryScore.Of(reference, [.. poses])!.Pairs.Average(
            pair => (pair.Truth.Position - pair.Estimate.Position).SquaredLength));

    public static IEnumerable<Measurement> Between(IEnumerable<Measurement> source, long startNs, double from, double to) =>
        source.SkipWhile(next => next.TimeNs < startNs + Nanoseconds.FromSeconds(from))
            .TakeWhile(next => next.TimeNs < startNs + Nanoseconds.FromSeconds(to));

    /// <summary>The map as a later run would load it.</summary>
    public PlaceMap Reload()
    {
        using var folder = new ScratchFolder();
        MapFile.Save(Closer.Map, folder["a.map"]);
        return MapFile.Load(folder["a.map"]);
    }
}
