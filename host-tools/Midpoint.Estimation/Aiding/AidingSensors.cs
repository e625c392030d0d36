using Midpoint.Geometry;
using Midpoint.Sensors;
using static System.FormattableString;

namespace Midpoint.Estimation.Aiding;

/// <summary>
/// All that the window has besides the IMU and the cameras. Without a camera the world is the frame of an absolute sensor, if
/// there is one. With a camera it stays where the window started, free of jumps, and each absolute sensor's frame is tied to it.
/// </summary>
internal sealed class AidingSensors
{
    /// <summary>Noise is learnt from factors this many keyframes old, whose residuals have settled.</summary>
    private const int LearningLag = 6;

    private const long ShortestStepNs = 1_000_000;

    private const double LongestRelativeLockOut = 3, TurningWheelSpeed = 0.02, WrongGuessSurprise = 2;

    /// <summary>The attitude covariance of a heading that may be anything.</summary>
    private static readonly Matrix3D AnyHeading = Matrix3D.Diagonal(0, 0, Math.PI * Math.PI / 3);

    private readonly SlidingWindow _window;
    private readonly SensorSet _sensors;
    private readonly Standstill _standstill;
    private readonly AidedStarter _starter;
    private readonly bool _hasCamera, _usesStandstill;
    private readonly GyroscopeGradeFactor? _grade;
    private bool _lacksHeading;

    public AidingSensors(Rig rig, SlidingWindow window, EstimatorOptions options)
    {
        (_window, _hasCamera, _usesStandstill) = (window, rig.Cameras.Count > 0, options.Standstill && rig.Cameras.Count == 0);
        _grade = _hasCamera ? null : new GyroscopeGradeFactor();
        _sensors = new SensorSet(rig, window, options);
        _standstill = new Standstill(window, _sensors.Gate, rig.Imu.Noise, isAlone: rig.Aids.Count == 0);
        _starter = new AidedStarter(rig, window, _standstill, options);
        foreach (AidingSensor sensor in _sensors.All)
        {
            sensor.Judged += residual => Judged?.Invoke(residual);
        }
    }

    public event Action<AidingResidual>? Judged;

    /// <summary>Why <see cref="TryStart"/> last failed, as measured against needed.</summary>
    public string Lack => _starter.Lack;

    /// <summary>Whether a reading has been accepted lately, so that the window is not coasting.</summary>
    public bool IsHolding => _standstill.IsStill || Array.Exists(_sensors.All, Holds);

    /// <summary>How much of the IMU's past must be kept.</summary>
    public long MemoryNs => _hasCamera || _sensors.Absolute.Length == 0 ? 0 : AidedStarter.LongestTrialNs;

    /// <summary>Why the window must start again; null while it need not.</summary>
    public string? Divergence { get; private set; }

    public IReadOnlyList<AidingStatus> Status => [.. _sensors.All.Select(static sensor => sensor.Status)];

    /// <summary>Takes a measurement. It may be ahead of the window's newest state, or a little behind it.</summary>
    public void Add(AidingMeasurement measurement)
    {
        _sensors.All[measurement.Sensor].Add(measurement);
        _starter.Add(measurement);
    }

    /// <summary>
    /// Without a camera, a fix that has been long in coming gets a state at its own time, so that its correction is published at
    /// once. This is the time of the next one, or <see cref="long.MaxValue"/>.
    /// </summary>
    public long NextRareFix(long afterNs) =>
        Math.Max(_sensors.Reference?.NextRare(afterNs) ?? long.MaxValue, afterNs + ShortestStepNs);

    /// <summary>A start, which may lie some seconds before <paramref name="nowNs"/>: the window then catches up.</summary>
    public bool TryStart(long nowNs, out StartState start) => _starter.TryStart(nowNs, out start);

    /// <summary>Whether the running window, which has only a guess at the heading, should give way to one that knows it.</summary>
    public bool HasBetterStart(long nowNs) =>
        _lacksHeading && !_standstill.IsStill
            && _starter.FindsHeading(nowNs, isGuessWrong: _sensors.Reference!.Surprise > WrongGuessSurprise);

    /// <summary>The window is new and has no aiding factors, whoever started it.</summary>
    public void Begin()
    {
        foreach (FixSensor sensor in _sensors.Absolute)
        {
            sensor.DefinesWorld = _starter.Reference is int reference && sensor == _sensors.All[reference];
        }

        _lacksHeading = _sensors.Reference is not null && !(_starter.HeadingSigma <= AidedStarter.NeededHeadingSigma);
        _sensors.Gate.Gating = _lacksHeading ? Gating.Watch : Gating.Reject;
        Divergence = null;
        Array.ForEach(_sensors.All, static sensor => sensor.Begin());
    }

    /// <summary>Adds factors for the readings up to the newest state. They go with it, unless it becomes a keyframe.</summary>
    public void BeforeSolve()
    {
        _sensors.Gate.Expire();
        if (_grade is not null)
        {
            // It is one piece of knowledge, so it moves on with the newest state and never enters the prior.
            _window.Problem.Remove(_grade);
            _grade.Join(_window.Newest);
            _window.Problem.Add(_grade);
        }

        bool areWheelsTurning = false;
        foreach (AidingSensor sensor in _sensors.All)
        {
            sensor.Attach();
            areWheelsTurning |= sensor is WheelSensor { TopSpeed: > TurningWheelSpeed };
        }

        if (_usesStandstill)
        {
            _standstill.Attach(areWheelsTurning);
        }
    }

    /// <summary>Call it while the posterior is at hand, once it is known whether the newest state is a keyframe.</summary>
    public Estimate AfterSolve(in Estimate estimate)
    {
        if (_window.Newest.IsKeyframe)
        {
            Array.ForEach(_sensors.All, static sensor => sensor.Commit());
            _grade?.Learn(_window.Newest, _window.Problem.Posterior);
            int settled = Math.Max(_window.FirstInertial + 1, _window.States.Count - LearningLag);
            if (settled < _window.States.Count - 1 && !_lacksHeading)
            {
                _sensors.Gate.Learn(_window.States[settled].TimeNs);
            }
        }

        if (_standstill.IsStill)
        {
            _starter.Rested(estimate.TimeNs, estimate.Bias.Gyroscope);
        }

        if (LockedOut() is { } sensor)
        {
            Divergence = Invariant($"every reading of {sensor.Calibration.Name} had been rejected for {sensor.LockedOutFor:F1} s");
            _starter.DistrustBefore(estimate.TimeNs - Nanoseconds.FromSeconds(sensor.LockedOutFor));
        }

        return !_lacksHeading ? estimate : estimate with
        {
            Health = estimate.Health == Health.Tracking ? Health.Initialising : estimate.Health,
            Covariance = estimate.Covariance with { Attitude = estimate.Covariance.Attitude + AnyHeading },
        };
    }

    /// <summary>The place on Earth of a point of the world; null until a GNSS receiver's frame is tied to it.</summary>
    public GeodeticPoint? ToGeodetic(Vector3D position)
    {
        foreach (FixSensor sensor in _sensors.Absolute)
        {
            if (sensor is { Earth: { } earth, FixedFromWorld: { } fixedFromWorld })
            {
                return earth.ToGeodetic(fixedFromWorld * position);
            }
        }

        return null;
    }

    /// <summary>What a user should know about the whole run.</summary>
    public IEnumerable<Finding> Findings() => AidingFindings.Of(
        _sensors.All, _hasCamera, _lacksHeading ? _starter.HeadingSigma : null);

    private bool Holds(AidingSensor sensor) =>
        Nanoseconds.ToSeconds(_window.Newest.TimeNs - sensor.AcceptedNs) < Math.Max(0.5, 1.5 * sensor.Period);

    /// <summary>
    /// A sensor that has been turned away for so long, with nothing to say that it is the one at fault, that it must be right.
    /// </summary>
    private AidingSensor? LockedOut() =>
        _sensors.Reference is { LockedOutFor: > FixSensor.LongestLockOut } reference ? reference
        : _hasCamera || Array.Exists(_sensors.All, Holds) ? null
        : Array.Find(_sensors.Relative, static sensor => sensor.LockedOutFor > LongestRelativeLockOut);
}
