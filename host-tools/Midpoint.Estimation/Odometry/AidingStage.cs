using Midpoint.Estimation.Aiding;
using Midpoint.Estimation.Aiding.BuiltIn;
using Midpoint.Estimation.Initialization;
using Midpoint.Geometry;
using Midpoint.Sensors;
using static System.FormattableString;

namespace Midpoint.Estimation.Odometry;

/// <summary>
/// All that the window has besides the IMU and the cameras. Without a camera the world is the frame of an absolute sensor, if
/// there is one. With a camera it stays where the window started, free of jumps, and each absolute sensor's frame is tied to it.
/// </summary>
internal sealed class AidingStage(
    SlidingWindow window, SensorSet sensors, Standstill standstill, AidedInitializer initializer, GyroscopeBiasGuess? biasGuess,
    bool hasCamera, bool usesStandstill)
{
    /// <summary>Noise is learnt from factors this many keyframes old, whose residuals have settled.</summary>
    private const int LearningLag = 6;

    private const long ShortestStepNs = 1_000_000;

    /// <summary>In seconds: see <see cref="LockedOut"/>.</summary>
    private const double LongestRelativeLockOut = 3;

    /// <summary>Fixes that miss by this many standard deviations contradict a guessed heading.</summary>
    private const double WrongGuessSigmas = 2;

    /// <summary>The attitude covariance of a heading that may be anything.</summary>
    private static readonly Matrix3D AnyHeading = Matrix3D.Diagonal(0, 0, Math.PI * Math.PI / 3);

    private readonly SteadyMotion _motion = new();
    private bool _lacksHeading;

    /// <summary>Of the last estimate, with the guess at the gyroscope's bias and without it.</summary>
    private (double Guessed, double Published) _yawSigmas;

    /// <summary>Whether something other than a camera bounds the drift at present, so that the window is not coasting.</summary>
    public bool IsHolding => standstill.IsStill || IsAnySensorHolding;

    /// <summary>How much of the IMU's past must be kept.</summary>
    public long MemoryNs => hasCamera || sensors.Anchored.Length == 0 ? 0 : AidedInitializer.LongestTrialNs;

    /// <summary>Why the window must start again; null while it need not.</summary>
    public string? Divergence { get; private set; }

    public IReadOnlyList<AidingStatus> Status => [.. sensors.All.Select(static sensor => sensor.Status)];

    public IEnumerable<LearntParameter> Learnt => sensors.All.Where(static sensor => sensor.Clock.IsEstimated).Select(
        static sensor => new LearntParameter(
            sensor.Calibration.Name, "time_offset", "s", sensor.Calibration.TimeOffset, sensor.Status.Calibration.TimeOffset,
            sensor.Clock.Sigma, sensor.Clock.IsRevealed));

    private bool IsAnySensorHolding => Array.Exists(sensors.All, static sensor => sensor.IsHolding);

    /// <summary>Takes a measurement. It may be ahead of the window's newest state, or a little behind it.</summary>
    public void Add(AidingMeasurement measurement)
    {
        sensors.All[measurement.Sensor].Add(measurement);
        initializer.Add(measurement);
    }

    /// <summary>
    /// Without a camera, a fix that has been long in coming gets a state at its own time, so that its correction is published at
    /// once. This is the time of the next one, or <see cref="long.MaxValue"/>.
    /// </summary>
    public long NextRareFix(long afterNs) =>
        Math.Max(sensors.Reference?.NextRare(afterNs) ?? long.MaxValue, afterNs + ShortestStepNs);

    /// <summary>While the window has only a guess at the heading: tries for a better start, and says if there is one.</summary>
    public bool SeekBetterStart(long nowNs) =>
        _lacksHeading && !standstill.IsStill
            && initializer.FindsHeading(nowNs, isGuessWrong: sensors.Reference!.LatestError > WrongGuessSigmas);

    /// <summary>The window is new and has no aiding factors, whoever started it.</summary>
    public void Begin()
    {
        foreach (AnchoredSensor sensor in sensors.Anchored)
        {
            sensor.DefinesWorld = initializer.Reference is int reference && sensor == sensors.All[reference];
        }

        _lacksHeading = sensors.Reference is not null && !(initializer.HeadingSigma <= AidedInitializer.NeededHeadingSigma);
        sensors.Gate.Gating = _lacksHeading ? Gating.Watch : Gating.Reject;
        Divergence = null;
        Array.ForEach(sensors.All, static sensor => sensor.Restart());
    }

    /// <summary>Adds factors for the readings up to the newest state. They go with it, unless it becomes a keyframe.</summary>
    public void BeforeSolve()
    {
        sensors.Gate.Expire();
        biasGuess?.Attach();
        foreach (AidingSensor sensor in sensors.All)
        {
            sensor.Clock.Loosen(window.Problem);
            sensor.Retime();
        }

        sensors.Gate.Retime();
        bool isKnownToMove = false;
        foreach (AidingSensor sensor in sensors.All)
        {
            sensor.Attach();
            isKnownToMove |= sensor.ShowsMotion;
        }

        if (usesStandstill)
        {
            standstill.Attach(isKnownToMove);
        }

        foreach (AidingSensor sensor in sensors.All)
        {
            sensor.Clock.Tighten(window.Problem);
        }
    }

    /// <summary>Call it while the posterior is at hand, once it is known whether the newest state is a keyframe.</summary>
    public Estimate AfterSolve(in Estimate estimate)
    {
        if (window.Newest.IsKeyframe)
        {
            Array.ForEach(sensors.All, static sensor => sensor.Commit());
            Array.ForEach(sensors.All, static sensor => sensor.Solved());
            int settled = Math.Max(window.FirstInertial + 1, window.States.Count - LearningLag);
            if (settled < window.States.Count - 1 && !_lacksHeading)
            {
                sensors.Gate.Learn(window.States[settled].TimeNs);
            }
        }

        if (standstill.IsStill)
        {
            initializer.Rested(estimate.TimeNs, estimate.Bias.Gyroscope);
        }

        if (LockedOut() is { } sensor)
        {
            Divergence = Invariant($"every reading of {sensor.Calibration.Name} had been rejected for {sensor.LockedOutFor:F1} s");
            initializer.DistrustBefore(estimate.TimeNs - Nanoseconds.FromSeconds(sensor.LockedOutFor));
        }

        PoseCovariance covariance = biasGuess?.Discount(estimate.Covariance) ?? estimate.Covariance;
        _yawSigmas = (Math.Sqrt(estimate.Covariance.Attitude[2, 2]), Math.Sqrt(covariance.Attitude[2, 2]));
        _motion.Add(estimate);
        foreach (AidingSensor aid in sensors.All)
        {
            covariance = aid.Clock.Weigh(window, covariance, isTelling: !_lacksHeading && !_motion.IsSteady);
        }

        initializer.Follow(sensors);
        return !_lacksHeading ? estimate with { Covariance = covariance } : estimate with
        {
            Health = estimate.Health == Health.Tracking ? Health.Initialising : estimate.Health,
            Covariance = covariance with { Attitude = covariance.Attitude + AnyHeading },
        };
    }

    /// <summary>The place on Earth of a point of the world; null until a GNSS receiver's frame is tied to it.</summary>
    public GeodeticPoint? ToGeodetic(Vector3D position)
    {
        foreach (AnchoredSensor sensor in sensors.Anchored)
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
        sensors.All, hasCamera, _lacksHeading ? initializer.HeadingSigma : null, _yawSigmas);

    /// <summary>
    /// A sensor that has been turned away for so long, with nothing to say that it is the one at fault, that it must be right.
    /// </summary>
    private AidingSensor? LockedOut() =>
        sensors.Reference is { } reference && reference.LockedOutFor > reference.LongestLockOut ? reference
        : hasCamera || IsAnySensorHolding ? null
        : Array.Find(sensors.Relative, static sensor => sensor.LockedOutFor > LongestRelativeLockOut);
}
