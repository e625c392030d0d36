using Midpoint.Geometry;
using Midpoint.Optimization;
using Midpoint.Sensors;

namespace Midpoint.Estimation.Aiding;

/// <summary>A left and a right wheel, with their scale and mounting, which are estimated.</summary>
/// <param name="noSideslip">Whether the point between the wheels moves only along their forward axis.</param>
internal sealed class WheelSensor(int index, AidingCalibration calibration, SlidingWindow window, FactorGate gate, bool noSideslip)
    : AidingSensor(index, calibration, window, gate)
{
    private const double DefaultSpeedSigma = 0.05, SlipBySpeed = 0.001;

    // Sideways and vertical slip as random walks per √s: at any speed, and in proportion to it.
    private const double Sideslip = 0.003, SideslipBySpeed = 0.003, FreeSideslip = 10;

    private const double ScaleSigma = 0.03, MountingSigma = 0.08, LeverSigma = 0.3, GainSigma = 0.3, RadiiSigma = 0.01;

    /// <summary>The longest step of the integration, over which the turn rate counts as steady.</summary>
    private const long LongestStepNs = 50_000_000;

    private readonly Readings<(double Left, double Right)> _speeds = new();
    private readonly LearntNoise _forward = new(calibration.SpeedSigma is not null);
    private readonly LearntNoise _turn = new(calibration.SpeedSigma is not null);
    private readonly LearntNoise _sideways = new(isFloor: false), _vertical = new(isFloor: false);
    private ParameterBlock _mounting = StatedMounting(calibration), _steering = new(0, 0);
    private Verdict? _attached;

    /// <summary>The fastest that a wheel went during the last <see cref="Attach"/>; null if there were no readings.</summary>
    public double? TopSpeed { get; private set; }

    public override AidingStatus Status
    {
        get
        {
            Rotation stated = Calibration.BodyFromSensor.Rotation;
            var mounting =
                new Pose(Rotation.Between(stated * Vector3D.UnitX, Forward) * stated, Vector3D.Read(_mounting.Values[3..]));
            return base.Status with { Calibration = Calibration with { BodyFromSensor = mounting }, Scale = Forward.Length };
        }
    }

    protected override LearntNoise Noise => _forward;

    private Vector3D Forward => Vector3D.Read(_mounting.Values);

    public override void Begin()
    {
        base.Begin();
        (_mounting, _steering, _attached) =
            (StatedMounting(Calibration), new ParameterBlock(0, 0) { UsesFirstEstimate = false }, null);
        Span<double> covariance = stackalloc double[36];
        Along(ScaleSigma, MountingSigma, MountingSigma, Calibration.BodyFromSensor.Rotation).Write(covariance, 6);
        (Matrix3D.Identity * (LeverSigma * LeverSigma)).Write(covariance[21..], 6);
        var whitening = new Whitening(6);
        whitening.SetCovariance(covariance);
        Window.Problem.Add(new PriorFactor(_mounting, whitening));
        AddCalibration(_steering, GainSigma, RadiiSigma);
    }

    public override void Attach()
    {
        (_attached, TopSpeed) = (null, null);
        if (Window.States is not [.., WindowState from, WindowState to] || !Covers(from.TimeNs, to.TimeNs))
        {
            return;
        }

        var factor = Gate.Lend<WheelFactor>();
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
        factor.Join(from, to, _mounting, Calibration.BodyFromSensor.Rotation, delta);
        _attached = Gate.Offer(factor);
        Hold(to.TimeNs, _attached.Value);
        if (_attached.Value.IsAccepted && Calibration.TrackWidth is double width and > 0)
        {
            var turn = Gate.Lend<WheelTurnFactor>();
            double sigma = density * Math.Sqrt(2 * duration) / width * turn.Assume(_turn, ..);
            Vector3D up = Calibration.BodyFromSensor.Rotation * Vector3D.UnitZ;
            turn.Join(from, to, _steering, up, leftDistance / width, rightDistance / width, sigma);
            Gate.Offer(turn);
        }
    }

    public override void Commit()
    {
        if (_attached is { } verdict)
        {
            Report(Window.Newest.TimeNs, verdict);
        }
    }

    protected override void Keep(AidingMeasurement measurement, long timeNs, long neededNs)
    {
        var wheels = measurement as WheelMeasurement
            ?? throw new ArgumentException($"{Calibration.Name} gives no {measurement.GetType().Name}.", nameof(measurement));
        if (double.IsFinite(wheels.LeftSpeed + wheels.RightSpeed))
        {
            _speeds.Add(timeNs, (wheels.LeftSpeed, wheels.RightSpeed), neededNs);
        }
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

    /// <summary>Whether every moment of an interval is near a reading.</summary>
    private bool Covers(long fromNs, long toNs)
    {
        long longestGapNs = Nanoseconds.FromSeconds(Math.Max(2.5 * Period, 0.1)), reachedNs = fromNs;
        int first = _speeds.After(fromNs - longestGapNs), next = first;
        for (; next < _speeds.Count && _speeds[next].TimeNs - reachedNs <= longestGapNs && reachedNs < toNs; next++)
        {
            reachedNs = _speeds[next].TimeNs;
        }

        return next > first && toNs - reachedNs <= longestGapNs;
    }

    /// <summary>Interpolates the readings, and holds the first and the last.</summary>
    private (double Left, double Right) SpeedsAt(long timeNs)
    {
        int next = _speeds.After(timeNs);
        var ((beforeNs, before), (afterNs, after)) = (_speeds[Math.Max(next - 1, 0)], _speeds[Math.Min(next, _speeds.Count - 1)]);
        double share = afterNs > beforeNs ? (double)(timeNs - beforeNs) / (afterNs - beforeNs) : 0;
        return (double.Lerp(before.Left, after.Left, share), double.Lerp(before.Right, after.Right, share));
    }

    /// <returns>The distance that each wheel rolled.</returns>
    private (double Left, double Right) Integrate(long fromNs, long toNs, ref WheelDelta delta)
    {
        (double Left, double Right) start = SpeedsAt(fromNs), distance = default;
        for (long timeNs = fromNs; timeNs < toNs;)
        {
            int next = _speeds.After(timeNs);
            long endNs = Math.Min(Math.Min(toNs, timeNs + LongestStepNs), next < _speeds.Count ? _speeds[next].TimeNs : toNs);
            (double Left, double Right) end = SpeedsAt(endNs);
            double half = Nanoseconds.ToSeconds(endNs - timeNs) / 2;
            delta.Add(Window.Inertial, timeNs, endNs, (start.Left + start.Right) / 2, (end.Left + end.Right) / 2);
            distance = (distance.Left + (start.Left + end.Left) * half, distance.Right + (start.Right + end.Right) * half);
            TopSpeed = Math.Max(TopSpeed ?? 0, Math.Max(Math.Abs(end.Left), Math.Abs(end.Right)));
            (timeNs, start) = (endNs, end);
        }

        return distance;
    }
}
