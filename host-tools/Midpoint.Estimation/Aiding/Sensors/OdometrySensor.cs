using Midpoint.Geometry;
using Midpoint.Optimization;
using Midpoint.Sensors;

namespace Midpoint.Estimation.Aiding;

/// <summary>Lidar or other odometry. Its steps from one keyframe to the next make one factor.</summary>
internal sealed class OdometrySensor(int index, AidingCalibration calibration, SlidingWindow window, FactorGate gate)
    : AidingSensor(index, calibration, window, gate)
{
    // The default errors grow as random walks: per √s, and also in proportion to the speed or the turn rate.
    private const double PositionWalk = 0.03, PositionWalkBySpeed = 0.005, RotationWalk = 0.003, RotationWalkByRate = 0.02;
    private const double MountingSigma = 0.01;

    /// <summary>The IMU is not asked to carry a reading further than this to a state.</summary>
    private const long LongestReachNs = 3 * Nanoseconds.PerSecond;

    private readonly Readings<Pose> _poses = new();
    private readonly LearntNoise _position = new(calibration.PositionSigma is not null), _rotation = new(isFloor: true);

    /// <summary>The rotation vector that corrects the direction of travel for an error in the stated mounting.</summary>
    private ParameterBlock _mounting = new(0, 0, 0);
    private long _usedNs;
    private (long TimeNs, Verdict Verdict)? _attached;

    protected override LearntNoise Noise => _position;

    public override void Begin()
    {
        base.Begin();
        _mounting = new ParameterBlock(0, 0, 0) { UsesFirstEstimate = false };
        AddCalibration(_mounting, MountingSigma, MountingSigma, MountingSigma);
        (_usedNs, _attached) = (Window.States[Window.FirstInertial].TimeNs, null);
    }

    public override void Attach()
    {
        _attached = null;
        long earliestNs = Math.Max(Window.States[Window.FirstInertial].TimeNs - LongestReachNs, Window.Inertial.StartNs);
        int first = _poses.After(Math.Max(_usedNs, earliestNs) - 1), last = _poses.After(Window.Newest.TimeNs) - 1;
        if (last <= first || Window.States.Count < 2)
        {
            return;
        }

        var ((fromNs, from), (toNs, to)) = (_poses[first], _poses[last]);
        Pose motion = from.Inverse() * to;
        double duration = Nanoseconds.ToSeconds(toNs - fromNs), steps = Math.Sqrt(Math.Max(last - first, duration / Period));
        double positionSigma = Calibration.PositionSigma * steps
            ?? (PositionWalk + PositionWalkBySpeed * motion.Position.Length / duration) * Math.Sqrt(duration);
        double rotationSigma = Calibration.RotationSigma * steps
            ?? (RotationWalk + RotationWalkByRate * motion.Rotation.Angle / duration) * Math.Sqrt(duration);

        // An error in the turn of one step displaces all later ones.
        double swing = rotationSigma * motion.Position.Length * (last - first - 1) / (2 * (last - first));
        var factor = Gate.Lend<OdometryFactor>();
        factor.Join(Window, (Nearest(fromNs, Window.States.Count - 1), fromNs), (Window.Newest, toNs), _mounting,
            Calibration.BodyFromSensor);
        factor.Measure(motion, double.Hypot(positionSigma, swing) * factor.Assume(_position, ..3),
            rotationSigma * factor.Assume(_rotation, 3..));
        _attached = (toNs, Gate.Offer(factor));
        Hold(toNs, _attached.Value.Verdict);
    }

    public override void Commit()
    {
        if (_attached is var (timeNs, verdict))
        {
            _usedNs = timeNs;
            Report(timeNs, verdict);
        }
    }

    protected override void Keep(AidingMeasurement measurement, long timeNs, long neededNs)
    {
        Pose pose = (measurement as OdometryMeasurement)?.OdometryFromSensor
            ?? throw new ArgumentException($"{Calibration.Name} gives no {measurement.GetType().Name}.", nameof(measurement));
        if (pose.Position.IsFinite && double.IsFinite(pose.Rotation.W))
        {
            _poses.Add(timeNs, pose, neededNs);
        }
    }
}
