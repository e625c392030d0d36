using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Optimization;
using Midpoint.Sensors;

namespace Midpoint.Estimation.Aiding.BuiltIn;

/// <summary>Lidar or other odometry. Its steps from one keyframe to the next make one factor.</summary>
internal sealed class OdometrySensor(SensorContext context) : IntervalSensor<OdometryMeasurement>(context)
{
    // The default errors grow as random walks: per √s, and also in proportion to the speed or the turn rate.
    private const double PositionWalk = 0.03, PositionWalkBySpeed = 0.005, RotationWalk = 0.003, RotationWalkByRate = 0.02;
    private const double MountingSigma = 0.01;

    /// <summary>In radians: that of a turn that is not trusted.</summary>
    private const double NoTurnSigma = 10;

    /// <summary>The IMU is not asked to carry a reading further than this to a state.</summary>
    private const long LongestReachNs = 3 * Nanoseconds.PerSecond;

    private readonly LearntNoise _position = new(context.Calibration.PositionSigma is not null), _rotation = new(isFloor: true);
    private readonly SkidMonitor _skid = new();

    /// <summary>The rotation vector that corrects the direction of travel for an error in the stated mounting.</summary>
    private ParameterBlock _mounting = new(0, 0, 0);

    public override Observables Observes => Observables.Velocity;

    protected override LearntNoise Noise => _position;

    protected internal override IEnumerable<Finding> Findings() => _skid.Findings(Calibration.Name);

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
        WatchTurns(first, last);
        Pose motion =
            _skid.IsSkidding ? SteeredByGyroscope(first, last) : from.OdometryFromSensor.Inverse() * to.OdometryFromSensor;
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
            _skid.IsSkidding ? NoTurnSigma : rotationSigma * factor.Assume(_rotation, 3..));
        return (toNs, Offer(factor));
    }

    /// <summary>The step that ends at a reading, and the gyroscope's turn meanwhile, both in the sensor's frame.</summary>
    private (Pose Own, Rotation Gyroscope) StepTo(int reading)
    {
        var ((fromNs, from), (toNs, to)) = (Readings[reading - 1], Readings[reading]);
        Rotation mounting = Calibration.BodyFromSensor.Rotation;
        ImuMotion motion = Window.Inertial.IntegrateMean(fromNs, toNs, Window.Newest.Bias);
        return (from.OdometryFromSensor.Inverse() * to.OdometryFromSensor, mounting.Inverse() * motion.Rotation * mounting);
    }

    private void WatchTurns(int first, int last)
    {
        for (int reading = first + 1; reading <= last; reading++)
        {
            // By the stamp, which stays as it is while the time offset is learnt.
            var ((_, from), (_, to)) = (Readings[reading - 1], Readings[reading]);
            if (to.TimeNs > _skid.EndNs)
            {
                var (own, gyroscope) = StepTo(reading);
                _skid.Add(from.TimeNs, to.TimeNs, own.Rotation.Log(), gyroscope.Log());
            }
        }
    }

    /// <summary>
    /// Chains the steps with the gyroscope's turns in place of their own. A step along an arc points half way through its turn.
    /// </summary>
    private Pose SteeredByGyroscope(int first, int last)
    {
        Pose motion = Pose.Identity;
        for (int reading = first + 1; reading <= last; reading++)
        {
            var (own, gyroscope) = StepTo(reading);
            motion *= new Pose(gyroscope, Rotation.Exp((gyroscope.Log() - own.Rotation.Log()) / 2) * own.Position);
        }

        return motion;
    }
}
