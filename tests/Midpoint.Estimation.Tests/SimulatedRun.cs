using Midpoint.Geometry;
using Midpoint.Recordings.Evaluation;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Estimation.Tests;

/// <summary>A scenario run through the estimator, with all that it said.</summary>
internal sealed class SimulatedRun
{
    /// <param name="tamper">Changes the measurements on their way in.</param>
    /// <param name="describe">Changes what the estimator is told of the rig.</param>
    public SimulatedRun(Scenario scenario, EstimatorOptions? options = null, Func<IEnumerable<Measurement>,
        IEnumerable<Measurement>>? tamper = null, Func<Rig, Rig>? describe = null)
    {
        Simulator = new Simulator(scenario);
        Estimator = new Estimator(describe?.Invoke(Simulator.Rig) ?? Simulator.Rig, options);
        Estimator.Estimated += Estimates.Add;
        Estimator.Smoothed += Smoothed.Add;
        Estimator.Reported += Findings.Add;
        Estimator.AidingJudged += Residuals.Add;
        foreach (Measurement measurement in tamper?.Invoke(Simulator.Measurements()) ?? Simulator.Measurements())
        {
            Estimator.Add(measurement);
        }

        Estimator.Finish();
    }

    public Simulator Simulator { get; }

    public Estimator Estimator { get; }

    public List<Estimate> Estimates { get; } = [];

    public List<Estimate> Smoothed { get; } = [];

    public List<Finding> Findings { get; } = [];

    public List<AidingResidual> Residuals { get; } = [];

    /// <summary>When, in seconds from the start, readings were rejected.</summary>
    public double[] Rejections =>
        [.. Residuals.Where(residual => !residual.IsAccepted).Select(residual => Seconds(residual.TimeNs))];

    public TrajectoryScore Score => TrajectoryScore.Of(Truth(Estimates), Poses(Estimates))!;

    /// <summary>A car with no camera, which sets off to the north-west.</summary>
    public static Scenario Car(double duration, params AidOptions[] aids) =>
        new() { Motion = MotionKind.Car, Camera = null, Duration = duration, Heading = 2.2, Aids = aids };

    public double Seconds(long timeNs) => Nanoseconds.ToSeconds(timeNs - Simulator.StartNs);

    public List<Estimate> Between(double from, double to) =>
        [.. Estimates.Where(estimate => Seconds(estimate.TimeNs) >= from && Seconds(estimate.TimeNs) <= to)];

    public Pose TruthAt(Estimate estimate) => Simulator.TruthAt(estimate.TimeNs).WorldFromBody;

    /// <summary>The distance from the truth on the globe, with no alignment.</summary>
    public double GeodeticError(Estimate estimate) =>
        (InTruthsFrame(estimate.WorldFromBody.Position) - TruthAt(estimate).Position).Length;

    public double AttitudeError(Estimate estimate) =>
        (estimate.WorldFromBody.Rotation.Inverse() * TruthAt(estimate).Rotation).Angle;

    public Consistency Nees()
    {
        List<Estimate> settled = [.. Estimates.Where(estimate => estimate.Health != Health.Initialising)];
        bool isGlobal = Simulator.Scenario is { Camera: null, Aids: var aids } && aids.Any(aid => aid is GnssOptions);
        var shift = new Pose(Rotation.Identity, isGlobal ? InTruthsFrame(default) : default);
        return Consistency.Of(Truth(settled), [.. Poses(settled).Select(at => at with { Pose = shift * at.Pose })], isGlobal)!;
    }

    public TimedPose[] Truth(IEnumerable<Estimate> times) =>
        [.. times.Select(estimate => new TimedPose(estimate.TimeNs, TruthAt(estimate)))];

    public static TimedPose[] Poses(IEnumerable<Estimate> estimates) => [.. estimates.Select(estimate =>
        new TimedPose(estimate.TimeNs,
            estimate.WorldFromBody) { Uncertainty = new(estimate.Covariance.Position, estimate.Covariance.Attitude) })];

    private Vector3D InTruthsFrame(Vector3D position) =>
        new LocalTangentFrame(Simulator.Scenario.Origin).ToLocal(Estimator.ToGeodetic(position)!.Value);
}
