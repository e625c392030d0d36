using Midpoint.Estimation;
using Midpoint.Fusion;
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
    public static SweepRun Of(SweepInput input, FusionOptions options)
    {
        using var run = new FusionRun(input.Rig, options);
        List<TimedPose> poses = [];
        run.Estimator.Estimated += estimate => poses.Add(new(estimate.TimeNs, estimate.WorldFromBody)
        {
            Uncertainty = estimate.Health == Health.Initialising
                ? null
                : new(estimate.Covariance.Position, estimate.Covariance.Attitude),
        });
        foreach (Measurement measurement in input.Measurements)
        {
            run.Add(measurement);
        }

        RunSummary summary = run.Finish();
        TrajectoryScore? score = TrajectoryScore.Of(input.Truth, poses);
        double? delay = poses.Count > 0 ? Nanoseconds.ToSeconds(poses[0].TimeNs - input.StartNs) : null;
        Consistency? nees = score?.AttitudeError is null ? null : MeasureNees(input, poses, run.Estimator);
        return new(input.Name, score?.Ate, score?.Coverage ?? 0, delay, summary.Resets, nees, summary.BackEnd.MeanMs);
    }

    /// <summary>The normalised estimation error squared: after alignment, unless a sensor has fixed the world frame.</summary>
    private static Consistency? MeasureNees(SweepInput input, List<TimedPose> poses, Estimator estimator)
    {
        AidingStatus[] inWorldFrame = [.. estimator.Aiding.Where(aid =>
            aid.Observes.HasFlag(Observables.HorizontalPosition) && aid.FixedFromWorld == Pose.Identity)];
        if (inWorldFrame.Length == 0)
        {
            return Consistency.Of(input.Truth, poses);
        }

        if (input.Origin is not GeodeticPoint origin)
        {
            return null;
        }

        // A receiver's frame has its origin at the first fix.
        bool isGnss = inWorldFrame.Any(aid => aid.Calibration.Kind == AidingKind.Gnss);
        Vector3D shift = isGnss && estimator.ToGeodetic(default) is GeodeticPoint place
            ? new LocalTangentFrame(origin).ToLocal(place)
            : default;
        return Consistency.Of(input.Truth,
            [.. poses.Select(at => at with { Pose = new Pose(Rotation.Identity, shift) * at.Pose })], sameFrame: true);
    }
}
