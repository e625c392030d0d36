using Midpoint.Estimation.Aiding;
using Midpoint.Estimation.Aiding.BuiltIn;
using Midpoint.Estimation.Window;
using Midpoint.Geometry;
using Midpoint.Sensors;
using static System.FormattableString;

namespace Midpoint.Estimation.Initialization;

/// <summary>Decides when and where the aiding sensors, or the IMU alone, can start a window.</summary>
internal sealed class AidedInitializer(
    SlidingWindow window, TrialWindow trials, Standstill standstill, bool hasCamera, double unknownGyroscopeBias)
{
    /// <summary>
    /// The most data that a trial takes in. A slow vehicle with a poor receiver needs this long to show its heading.
    /// </summary>
    public const long LongestTrialNs = 30 * Nanoseconds.PerSecond;

    /// <summary>A heading known this well, in radians, is near enough for the window to refine.</summary>
    public const double NeededHeadingSigma = 0.2;

    /// <summary>Trials come this far apart, or as many in the time that they span.</summary>
    private const long LeastRetryNs = 200_000_000, TrialsPerSpan = 25;

    /// <summary>
    /// The velocity must be known to a share of the speed, plus a figure in m/s. A poor sensor never gets it to within that, so
    /// without a camera the figure grows with each second of data.
    /// </summary>
    private const double SpeedShare = 0.1, SpeedSigmaWithCamera = 0.3, SpeedSigma = 0.7, SpeedSigmaPerSecond = 0.2;

    /// <summary>The most that a trial takes in where there is a camera, and of a rest.</summary>
    private const long CameraTrialNs = 3 * Nanoseconds.PerSecond, RestTrialNs = 3 * Nanoseconds.PerSecond;

    /// <summary>How long wheels or odometry wait for a first fix before they start in a frame of their own.</summary>
    private const long FixPatienceNs = 3 * Nanoseconds.PerSecond;

    private long _earliestNs = long.MinValue, _nextTrialNs = long.MinValue;
    private Vector3D? _gyroscopeBias;
    private StartState? _found;
    private AnchoredSensor? _reference;
    private Rotation _lastAttitude;
    private bool _hasStarted;

    public string Lack { get; private set; } = "Less than half a second of IMU data has come.";

    /// <summary>The index of the sensor in whose frame the last start is; null for a frame of its own.</summary>
    public int? Reference => _reference is null || hasCamera ? null : Array.IndexOf(trials.Sensors.All, _reference);

    /// <summary>How well the last trial knew the heading, in radians.</summary>
    public double HeadingSigma { get; private set; }

    private double GyroscopeBiasSigma => _gyroscopeBias is null ? unknownGyroscopeBias : StartState.RestedGyroscopeBias;

    public void Add(AidingMeasurement measurement) => trials.Sensors.All[measurement.Sensor].Add(measurement);

    /// <summary>Tells later trials the sensors' time offsets as learnt, and which fixes were frozen.</summary>
    public void Follow(SensorSet sensors)
    {
        for (int i = 0; i < sensors.All.Length; i++)
        {
            trials.Sensors.All[i].Follow(sensors.All[i]);
        }
    }

    /// <summary>Leaves data from before a time out of all later trials.</summary>
    public void DistrustBefore(long timeNs) => (_earliestNs, _found, _gyroscopeBias) = (Math.Max(_earliestNs, timeNs), null, null);

    /// <summary>
    /// Takes the gyroscope's bias at rest as the guess from now on. A long rest tells a trial no more than a short one.
    /// </summary>
    public void Rested(long timeNs, Vector3D gyroscopeBias) =>
        (_gyroscopeBias, _earliestNs) = (gyroscopeBias, Math.Max(_earliestNs, timeNs - RestTrialNs));

    /// <summary>
    /// While a window runs on a guessed heading: whether there is now a better start, for <see cref="Find"/>.
    /// </summary>
    /// <param name="isGuessWrong">Whether the fixes contradict the guess, so that even another guess is better.</param>
    public bool FindsHeading(long nowNs, bool isGuessWrong)
    {
        if (Attempt(nowNs) is { } start)
        {
            double disagreement = Math.Abs((_lastAttitude * window.Newest.WorldFromBody.Rotation.Inverse()).Yaw);
            _found = isGuessWrong || HeadingSigma <= NeededHeadingSigma || disagreement > 2 * HeadingSigma ? start : null;
        }

        return _found is not null;
    }

    /// <summary>A start, which may lie some seconds before <paramref name="nowNs"/>.</summary>
    public StartState? Find(long nowNs)
    {
        StartState? found = _found ?? Attempt(nowNs);
        _found = null;
        _hasStarted |= found is not null;
        return found;
    }

    /// <summary>Carries an estimate back to an earlier start, which would otherwise be put where the rig came later.</summary>
    public Estimate? Rewind(Estimate? estimate, long startNs) => estimate is { } later && later.TimeNs > startNs
        ? BodyState.Of(later).Propagate(window.Inertial, startNs, window.Gravity).Into(later)
        : estimate;

    private StartState? Attempt(long nowNs)
    {
        long fromNs =
            Math.Max(Math.Max(_earliestNs, window.Inertial.StartNs), nowNs - (hasCamera ? CameraTrialNs : LongestTrialNs));
        bool isDue = nowNs >= _nextTrialNs && nowNs - fromNs >= Standstill.SpanNs;
        bool hasData = isDue && ChooseData(ref fromNs, nowNs);
        if (!hasData)
        {
            return null;
        }

        _nextTrialNs = nowNs + Math.Max(LeastRetryNs, (nowNs - fromNs) / TrialsPerSpan);
        bool isQuiet = standstill.IsQuiet(fromNs, fromNs + Standstill.SpanNs, out Vector3D rate);
        Vector3D gyroscopeBias = _gyroscopeBias ?? (isQuiet ? rate : default);
        Trial trial = trials.Solve(fromNs, nowNs, _reference, gyroscopeBias, GyroscopeBiasSigma);
        (HeadingSigma, _lastAttitude) = (trial.HeadingSigma, trial.LastAttitude);
        BodyState first = trial.First with { Bias = trial.First.Bias with { Accelerometer = default } };
        if (!trials.Sensors.BoundsDrift)
        {
            return new StartState(first with { Velocity = default }, VelocitySigma: 1, TiltSigma: 0.3, GyroscopeBiasSigma);
        }

        double neededSpeedSigma = SpeedShare * first.Velocity.Length
            + (hasCamera ? SpeedSigmaWithCamera : SpeedSigma + SpeedSigmaPerSecond * Nanoseconds.ToSeconds(nowNs - fromNs));
        bool hasHeading = HeadingSigma <= NeededHeadingSigma;
        if (!(trial.SpeedSigma <= neededSpeedSigma) || (hasCamera && !hasHeading))
        {
            Lack = Invariant($"The aiding sensors give the velocity to {trial.SpeedSigma:F1} m/s, ")
                + Invariant($"and {neededSpeedSigma:F1} is needed. More readings will do it.");
            return null;
        }

        // The window will take in the trial's data again, so the start says little more than where to linearise.
        // A heading that is only a guess is held: left free it would wander, and each turn of it would pass for motion.
        var start = new StartState(first, VelocitySigma: Math.Max(1, 5 * trial.SpeedSigma), TiltSigma: 0.1, GyroscopeBiasSigma);
        double yawSigma = hasHeading ? 2 * NeededHeadingSigma : start.YawSigma;
        return Reference is null
            ? start.TiedTo(new Estimate { WorldFromBody = Pose.Identity })
            : start with { IsAbsolute = true, PositionSigma = 100, YawSigma = yawSigma };
    }

    /// <summary>Chooses the reference sensor, and moves the trial's start up to its first fix.</summary>
    private bool ChooseData(ref long fromNs, long nowNs)
    {
        SensorSet sensors = trials.Sensors;
        bool hasRelative = sensors.Relative.Any(sensor => sensor.LatestNs > nowNs - Nanoseconds.PerSecond);
        if (!_hasStarted || hasCamera)
        {
            // A pose gives the heading at once. With a camera the frame does not matter, and relative motion is the easier start.
            long sinceNs = fromNs;
            _reference = hasCamera && hasRelative
                ? null
                : sensors.Anchored.Where(sensor => sensor.CountBetween(sinceNs - 1, nowNs) > 0)
                    .MaxBy(static sensor => sensor.Observes.HasFlag(Observables.Yaw));
        }

        if (_reference is null)
        {
            IEnumerable<string> names = sensors.All.Where(static aid => aid.BoundsDrift).Select(static aid => aid.Calibration.Name);
            Lack = $"No reading of {string.Join(" or ", names)} lies within the time of the "
                + "IMU's data. Check their clocks, or leave them out with --ignore.";
            bool awaitsFix = !_hasStarted && !hasCamera && sensors.Anchored.Length > 0 && nowNs - fromNs < FixPatienceNs;
            return sensors.BoundsDrift ? hasRelative && !awaitsFix : !hasCamera;
        }

        int fixes = _reference.CountBetween(fromNs - 1, nowNs);
        Lack = $"{_reference.Calibration.Name} has given {fixes} fixes lately, and 2 are needed.";
        fromNs = fixes < 2 ? fromNs : _reference.After(fromNs - 1)!.TimeNs;
        return fixes >= 2 && nowNs - fromNs >= Standstill.SpanNs;
    }
}
