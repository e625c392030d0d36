using Midpoint.Estimation.Window;
using Midpoint.Geometry;
using Midpoint.Optimization;
using Midpoint.Sensors;
using static System.FormattableString;

namespace Midpoint.Estimation.Aiding.BuiltIn;

/// <summary>A left and a right wheel, with their scale and mounting, which are estimated.</summary>
/// <param name="noSideslip">Whether the point between the wheels moves only along their forward axis.</param>
internal sealed class WheelSensor(SensorContext context, bool noSideslip) : IntervalSensor<WheelMeasurement>(context)
{
    private const double DefaultSpeedSigma = 0.05, SlipBySpeed = 0.001;

    // Sideways and vertical slip as random walks per √s: at any speed, and in proportion to it.
    private const double Sideslip = 0.003, SideslipBySpeed = 0.003, FreeSideslip = 10;

    private const double ScaleSigma = 0.03, MountingSigma = 0.08, LeverSigma = 0.3, GainSigma = 0.3, RadiiSigma = 0.01;

    /// <summary>A turn that radii this many standard deviations apart would show is no sign of skidding.</summary>
    private const double GreatestRadiiSigmas = 3;

    /// <summary>The longest step of the integration, over which the turn rate counts as steady.</summary>
    private const long LongestStepNs = 50_000_000;

    /// <summary>In m/s: a wheel that is faster rules out rest.</summary>
    private const double TurningSpeed = 0.02;

    /// <summary>Speeds are interpolated over a gap of this many periods, or of this many seconds.</summary>
    private const double LongestGapPeriods = 2.5, LongestGap = 0.1;

    private readonly LearntNoise _forward = new(context.Calibration.SpeedSigma is not null);
    private readonly LearntNoise _turn = new(context.Calibration.SpeedSigma is not null);
    private readonly LearntNoise _sideways = new(isFloor: false), _vertical = new(isFloor: false);
    private readonly SkidMonitor _skid = new();
    private ParameterBlock _mounting = StatedMounting(context.Calibration), _steering = new(0, 0);

    /// <summary>The fastest that a wheel went in the last interval.</summary>
    private double _topSpeed;

    public override Observables Observes => Observables.Velocity;

    protected internal override bool ShowsMotion => _topSpeed > TurningSpeed;

    protected internal override AidingStatus Status
    {
        get
        {
            Rotation stated = Calibration.BodyFromSensor.Rotation;
            var mounting =
                new Pose(Rotation.Between(stated * Vector3D.UnitX, Forward) * stated, Vector3D.Read(_mounting.Values[3..]));
            AidingStatus status = base.Status;
            return status with { Calibration = status.Calibration with { BodyFromSensor = mounting }, Scale = Forward.Length };
        }
    }

    protected override LearntNoise Noise => _forward;

    private protected override bool NeedsPresentReadings => true;

    private Vector3D Forward => Vector3D.Read(_mounting.Values);

    protected internal override IEnumerable<Finding> Findings()
    {
        double angle = (Calibration.BodyFromSensor.Rotation.Inverse() * Status.Calibration.BodyFromSensor.Rotation).Angle;
        yield return new Finding("wheel-calibration", Severity.Info,
            Invariant($"The true speed is {Forward.Length:F4} times what {Calibration.Name} gives, ")
            + Invariant($"and its forward axis is {double.RadiansToDegrees(angle):F1} degrees from the stated one."));
        foreach (Finding finding in _skid.Findings(Calibration.Name))
        {
            yield return finding;
        }
    }

    protected override void Begin()
    {
        _mounting = StatedMounting(Calibration);
        Matrix3D ofForward = Along(ScaleSigma, MountingSigma, MountingSigma, Calibration.BodyFromSensor.Rotation);
        AddPrior(new PriorFactor(_mounting, Covariances.Whiten(ofForward, Matrix3D.Identity * (LeverSigma * LeverSigma))));
        _steering = AddUnknowns([0, 0], [GainSigma, RadiiSigma]);
    }

    protected override bool IsUsable(WheelMeasurement measurement) =>
        double.IsFinite(measurement.LeftSpeed + measurement.RightSpeed);

    protected override (long TimeNs, Verdict Verdict)? Fuse()
    {
        _topSpeed = 0;
        if (Window.States is not [.., WindowState from, WindowState to] || !Covers(from.TimeNs, to.TimeNs))
        {
            return null;
        }

        var factor = Lend<WheelFactor>();
        var (left, right) = SpeedsAt(from.TimeNs);
        double speed = Math.Abs(left + right) / 2, duration = Nanoseconds.ToSeconds(to.TimeNs - from.TimeNs);
        double density = Calibration.SpeedSigma * Math.Sqrt(Period) ?? DefaultSpeedSigma * Math.Sqrt(Period) + SlipBySpeed * speed;
        double slip = noSideslip ? Sideslip + SideslipBySpeed * speed : FreeSideslip;
        Matrix3D covariance = Along(
            density / Math.Sqrt(2) * factor.Assume(_forward, ..1),
            slip * factor.Assume(_sideways, 1..2),
            slip * factor.Assume(_vertical, 2..),
            Calibration.BodyFromSensor.Rotation);
        var delta = new WheelDelta(Forward, from.Bias.Gyroscope, Window.Noise.GyroscopeNoiseDensity, covariance);
        var (leftDistance, rightDistance) = Integrate(from.TimeNs, to.TimeNs, ref delta);
        factor.Join(from, to, _mounting, Clock, Calibration.BodyFromSensor.Rotation, delta);
        Verdict verdict = Offer(factor);
        WatchTurns(from, to, leftDistance, rightDistance);
        if (verdict.IsAccepted && !_skid.IsSkidding && Calibration.TrackWidth is double width and > 0)
        {
            var turn = Lend<WheelTurnFactor>();
            double sigma = density * Math.Sqrt(2 * duration) / width * turn.Assume(_turn, ..);
            Vector3D up = Calibration.BodyFromSensor.Rotation * Vector3D.UnitZ;
            turn.Join(Window, from, to, _steering, Clock, up);
            turn.Measure(leftDistance / width, rightDistance / width, sigma);
            Offer(turn);
        }

        return (to.TimeNs, verdict);
    }

    private static ParameterBlock StatedMounting(AidingCalibration calibration)
    {
        var (forward, lever) = (calibration.BodyFromSensor.Rotation * Vector3D.UnitX, calibration.BodyFromSensor.Position);
        return new ParameterBlock(forward.X, forward.Y, forward.Z, lever.X, lever.Y, lever.Z) { UsesFirstEstimate = false };
    }

    /// <summary>The covariance in the body frame of errors along the wheels' axes.</summary>
    private static Matrix3D Along(double forward, double sideways, double vertical, in Rotation bodyFromWheel)
    {
        Matrix3D root = bodyFromWheel.ToMatrix() * Matrix3D.Diagonal(forward, sideways, vertical);
        return root * root.Transposed();
    }

    /// <summary>An interval is offered again as it grows, and only its first form is compared.</summary>
    private void WatchTurns(WindowState from, WindowState to, double leftDistance, double rightDistance)
    {
        if (Calibration.TrackWidth is double width and > 0 && from.TimeNs >= _skid.EndNs)
        {
            _skid.Add(from.TimeNs, to.TimeNs, Vector3D.UnitZ * ((rightDistance - leftDistance) / width),
                Window.Inertial.IntegrateMean(from.TimeNs, to.TimeNs, from.Bias).Rotation.Log(),
                slack: GreatestRadiiSigmas * RadiiSigma * Math.Abs(leftDistance + rightDistance) / (2 * width));
        }
    }

    /// <summary>Whether every moment of an interval is near a reading.</summary>
    private bool Covers(long fromNs, long toNs)
    {
        long longestGapNs = Nanoseconds.FromSeconds(Math.Max(LongestGapPeriods * Period, LongestGap)), reachedNs = fromNs;
        int first = Readings.After(fromNs - longestGapNs), next = first;
        for (; next < Readings.Count && Readings[next].TimeNs - reachedNs <= longestGapNs && reachedNs < toNs; next++)
        {
            reachedNs = Readings[next].TimeNs;
        }

        return next > first && toNs - reachedNs <= longestGapNs;
    }

    /// <summary>Interpolates the readings, and holds the first and the last.</summary>
    private (double Left, double Right) SpeedsAt(long timeNs)
    {
        int next = Readings.After(timeNs);
        var (beforeNs, before) = Readings[Math.Max(next - 1, 0)];
        var (afterNs, after) = Readings[Math.Min(next, Readings.Count - 1)];
        double share = afterNs > beforeNs ? (double)(timeNs - beforeNs) / (afterNs - beforeNs) : 0;
        return (double.Lerp(before.LeftSpeed, after.LeftSpeed, share), double.Lerp(before.RightSpeed, after.RightSpeed, share));
    }

    /// <returns>The distance that each wheel rolled.</returns>
    private (double Left, double Right) Integrate(long fromNs, long toNs, ref WheelDelta delta)
    {
        (double Left, double Right) start = SpeedsAt(fromNs), distance = default;
        for (long timeNs = fromNs; timeNs < toNs;)
        {
            int next = Readings.After(timeNs);
            long endNs = Math.Min(Math.Min(toNs, timeNs + LongestStepNs), next < Readings.Count ? Readings[next].TimeNs : toNs);
            (double Left, double Right) end = SpeedsAt(endNs);
            double half = Nanoseconds.ToSeconds(endNs - timeNs) / 2;
            delta.Add(Window.Inertial, timeNs, endNs, (start.Left + start.Right) / 2, (end.Left + end.Right) / 2);
            distance = (distance.Left + (start.Left + end.Left) * half, distance.Right + (start.Right + end.Right) * half);
            _topSpeed = Math.Max(_topSpeed, Math.Max(Math.Abs(end.Left), Math.Abs(end.Right)));
            (timeNs, start) = (endNs, end);
        }

        return distance;
    }
}
