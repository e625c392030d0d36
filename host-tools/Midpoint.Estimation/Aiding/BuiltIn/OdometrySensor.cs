using Midpoint.Geometry;
using Midpoint.Optimization;
using Midpoint.Sensors;

namespace Midpoint.Estimation.Aiding.BuiltIn;

/// <summary>Lidar or other odometry. Its steps from one keyframe to the next make one factor.</summary>
internal sealed class OdometrySensor(SensorContext context) : IntervalSensor<OdometryMeasurement>(context)
{
    // The default errors grow as random walks: per √s, and also in proportion to the speed or the turn rate.
    private const double PositionWalk = 0.03, PositionWalkBySpeed = 0.005, RotationWalk = 0.003, RotationWalkByRate = 0.02;
    private const double MountingSigma = 0.01;

    /// <summary>The IMU is not asked to carry a reading further than this to a state.</summary>
    private const long LongestReachNs = 3 * Nanoseconds.PerSecond;

    private readonly LearntNoise _position = new(context.Calibration.PositionSigma is not null), _rotation = new(isFloor: true);

    /// <summary>The rotation vector that corrects the direction of travel for an error in the stated mounting.</summary>
    private ParameterBlock _mounting = new(0, 0, 0);

    public override Observables Observes => Observables.Velocity;

    protected override LearntNoise Noise => _position;

    protected override void Begin() => _mounting = AddUnknowns([0, 0, 0], [MountingSigma, MountingSigma, MountingSigma]);

    protected override bool IsUsable(OdometryMeasurement measurement) =>
        measurement.OdometryFromSensor.Position.IsFinite && double.IsFinite(measurement.OdometryFromSensor.Rotation.W);

    protected override (long TimeNs, Verdict Verdict)? Fuse()
    {
        long earliestNs = Math.Max(Window.States[Window.FirstInertial].TimeNs - LongestReachNs, Window.Inertial.StartNs);
        int first = Readings.After(Math.Max(UsedNs, earliestNs) - 1), last = Readings.After(Window.Newest.TimeNs) - 1;
        if (last <= first || Window.States.Count < 2)
        {
            return null;
        }

        var ((fromNs, from), (toNs, to)) = (Readings[first], Readings[last]);
        Pose motion = from.OdometryFromSensor.Inverse() * to.OdometryFromSensor;
        double duration = Nanoseconds.ToSeconds(toNs - fromNs), steps = Math.Sqrt(Math.Max(last - first, duration / Period));
        double positionSigma = Calibration.PositionSigma * steps
            ?? (PositionWalk + PositionWalkBySpeed * motion.Position.Length / duration) * Math.Sqrt(duration);
        double rotationSigma = Calibration.RotationSigma * steps
            ?? (RotationWalk + RotationWalkByRate * motion.Rotation.Angle / duration) * Math.Sqrt(duration);

        // An error in the turn of one step displaces all later ones.
        double swing = rotationSigma * motion.Position.Length * (last - first - 1) / (2 * (last - first));
        var factor = Lend<OdometryFactor>();
        factor.Join(Window, (Nearest(fromNs, Window.States.Count - 1), fromNs), (Window.Newest, toNs), _mounting, Clock,
            Calibration.BodyFromSensor);
        factor.Measure(motion, double.Hypot(positionSigma, swing) * factor.Assume(_position, ..3),
            rotationSigma * factor.Assume(_rotation, 3..));
        return (toNs, Offer(factor));
    }
}
