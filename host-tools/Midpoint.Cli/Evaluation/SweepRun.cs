using Midpoint.Cli.Fusion;
using Midpoint.Estimation;
using Midpoint.Estimation.Pipeline;
using Midpoint.Geometry;
using Midpoint.Recordings.Evaluation;
using Midpoint.Sensors;

namespace Midpoint.Cli.Evaluation;

/// <summary>What one run of a sweep reads.</summary>
/// <param name="Truth">The true poses from <paramref name="StartNs"/> to the end of the measurements.</param>
internal sealed record SweepInput(
    string Name, Rig Rig, IEnumerable<Measurement> Measurements, long StartNs, IReadOnlyList<TimedPose> Truth)
{
    /// <summary>Where on Earth the truth's origin is, if it is known to be in the absolute sensors' frame.</summary>
    public GeodeticPoint? Origin { get; init; }
}

/// <summary>The result of one run of a sweep. The figures are null where it gave no estimate.</summary>
/// <param name="StartDelay">Seconds from the first IMU sample to the first estimate.</param>
internal sealed record SweepRun(
    string Name, double? Ate, double Coverage, double? StartDelay, int Resets, Consistency? Nees, double BackEndMs)
{
    public static SweepRun Of(SweepInput input, FusionSettings settings)
    {
        var estimator = new Estimator(input.Rig, settings.Estimator);
        var clock = new FrameClock(estimator, input.Rig);
        List<TimedPose> poses = [];
        estimator.Estimated += estimate => poses.Add(new(estimate.TimeNs, estimate.WorldFromBody)
        {
            Uncertainty = estimate.Health == Health.Initialising
                ? null
                : new(estimate.Covariance.Position, estimate.Covariance.Attitude),
        });
        using (var pipeline = new MeasurementPipeline(input.Rig, clock.Add, settings.Pipeline))
        {
            foreach (Measurement measurement in input.Measurements)
            {
                pipeline.Add(measurement);
            }

            pipeline.Finish();
        }

        estimator.Finish();
        TrajectoryScore? score = TrajectoryScore.Of(input.Truth, poses);
        double? delay = poses.Count > 0 ? Nanoseconds.ToSeconds(poses[0].TimeNs - input.StartNs) : null;
        Consistency? nees = score?.AttitudeError is null ? null : Honesty(input, poses, estimator);
        return new(input.Name, score?.Ate, score?.Coverage ?? 0, delay, estimator.Resets, nees, clock.BackEnd.MeanMs);
    }

    private static Consistency? Honesty(SweepInput input, List<TimedPose> poses, Estimator estimator)
    {
        if (input.Rig.Cameras.Count > 0 || input.Rig.Aids.All(aid => aid.Kind is AidingKind.Wheel or AidingKind.Odometry))
        {
            return Consistency.Of(input.Truth, poses);
        }

        if (input.Origin is not GeodeticPoint origin)
        {
            return null;
        }

        // A receiver's frame has its origin at the first fix.
        bool isGnss = estimator.Aiding.Any(aid => aid.Calibration.Kind == AidingKind.Gnss && aid.FixedFromWorld == Pose.Identity);
        Vector3D shift = isGnss && estimator.ToGeodetic(default) is GeodeticPoint place
            ? new LocalTangentFrame(origin).ToLocal(place)
            : default;
        return Consistency.Of(input.Truth,
            [.. poses.Select(at => at with { Pose = new Pose(Rotation.Identity, shift) * at.Pose })], sameFrame: true);
    }
}
