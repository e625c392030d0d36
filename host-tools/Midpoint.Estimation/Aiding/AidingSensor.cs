using Midpoint.Geometry;
using Midpoint.Optimization;
using Midpoint.Sensors;

namespace Midpoint.Estimation.Aiding;

/// <summary>
/// A sensor besides the IMU and the cameras: it buffers readings, turns them into factors of a window, and counts what the gate
/// made of them. Derive from <see cref="PointSensor"/>, <see cref="AnchoredSensor"/> or <see cref="IntervalSensor{T}"/>.
/// </summary>
public abstract class AidingSensor
{
    /// <summary>No readings are kept for longer, even if the IMU's data stop.</summary>
    private const long LongestMemoryNs = 60 * Nanoseconds.PerSecond;

    private const long NeverNs = long.MinValue / 2;
    private const int LeastRejectionsOfLockOut = 3;
    private const double DefaultRateHz = 10;

    /// <summary>A reading holds the estimate for this many seconds, or for this many of the sensor's periods.</summary>
    private const double LeastHold = 0.5, HoldPeriods = 1.5;

    // These times, like all that mark a place among the readings, are by the stated offset: the estimated one moves.
    private long _reportedNs = long.MinValue, _rejectedSinceNs;
    private int _accepted, _rejected;

    private protected AidingSensor(SensorContext context) =>
        (Context, Period) = (context, 1 / (context.Calibration.RateHz ?? DefaultRateHz));

    internal event Action<AidingResidual>? Judged;

    /// <summary>What it observes, which must never change. Health, and the way in which a window starts, follow from it.</summary>
    public abstract Observables Observes { get; }

    /// <summary>Its entry in <see cref="Rig.Aids"/>.</summary>
    public AidingCalibration Calibration => Context.Calibration;

    /// <summary>Whether it keeps the position from running away as the IMU's alone does.</summary>
    internal bool BoundsDrift => (Observes & (Observables.HorizontalPosition | Observables.Velocity)) != 0;

    /// <summary>The time of the last reading that the present window accepted.</summary>
    internal long AcceptedNs { get; private set; } = NeverNs;

    /// <summary>The time of the latest reading, by the stated offset.</summary>
    internal long? LatestNs { get; private set; }

    internal SensorClock Clock => Context.Clock;

    /// <summary>Whether it bounds the drift, and has had a reading accepted lately. Late readings are waited for.</summary>
    internal bool IsHolding => BoundsDrift
        && Nanoseconds.ToSeconds(Window.Newest.TimeNs - AcceptedNs) < Math.Max(LeastHold, HoldPeriods * Period) + Lateness;

    /// <summary>For how many seconds every reading has been rejected; 0 for only a few in a row.</summary>
    internal double LockedOutFor =>
        RejectedInARow < LeastRejectionsOfLockOut ? 0 : Nanoseconds.ToSeconds(_reportedNs - _rejectedSinceNs);

    /// <summary>The <see cref="Verdict.NormalisedError"/> of the latest reading.</summary>
    internal double LatestError { get; private set; }

    /// <summary>Whether its latest readings rule out that the rig is at rest.</summary>
    protected internal virtual bool ShowsMotion => false;

    /// <summary>What has been made of it so far. Override it to add the calibration that was learnt.</summary>
    protected internal virtual AidingStatus Status =>
        new(Calibration with { TimeOffset = Calibration.TimeOffset + Clock.Correction }, _accepted, _rejected, Noise.Scale)
        {
            Observes = Observes,
        };

    /// <summary>The usual time between readings, in seconds.</summary>
    protected double Period { get; private set; }

    /// <summary>The window that it serves.</summary>
    protected SlidingWindow Window => Context.Window;

    /// <summary>The noise that stands for the sensor in its status: see <see cref="AidingFactor.Assume"/>.</summary>
    protected virtual LearntNoise Noise { get; } = new(isFloor: true);

    private protected SensorContext Context { get; }

    private protected FactorGate Gate => Context.Gate;

    private protected int RejectedInARow { get; set; }

    /// <summary>Whether its factors need readings up to the newest state, so that these cannot be moved back in time.</summary>
    private protected virtual bool NeedsPresentReadings => false;

    private double Lateness => Math.Max(-Clock.Shift, 0);

    /// <summary>Takes a reading. One that is no later than the last is ignored.</summary>
    internal void Add(AidingMeasurement measurement)
    {
        long timeNs = measurement.TimeNs + Nanoseconds.FromSeconds(Calibration.TimeOffset);
        if (timeNs <= LatestNs)
        {
            return;
        }

        if (LatestNs is long previousNs)
        {
            // A running mean, in which an outage counts as a few periods only.
            Period += (Math.Min(Nanoseconds.ToSeconds(timeNs - previousNs), 3 * Period) - Period) / 4;
        }

        LatestNs = timeNs;
        long inertialStartNs = Window.Inertial.IsEmpty ? long.MinValue : Window.Inertial.StartNs;
        Keep(measurement, timeNs, Math.Max(inertialStartNs, timeNs - LongestMemoryNs));
    }

    /// <summary>Joins a new window.</summary>
    internal virtual void Restart()
    {
        (AcceptedNs, RejectedInARow) = (NeverNs, 0);
        Clock.Begin(Window.Problem);
        Begin();
    }

    /// <summary>Moves the readings to the times that have been learnt.</summary>
    internal void Retime() => Clock.ShiftNs = Nanoseconds.FromSeconds(NeedsPresentReadings ? Math.Max(Clock.Held, 0) : Clock.Held);

    /// <summary>Takes over what the same sensor has learnt in another window.</summary>
    internal virtual void Follow(AidingSensor twin)
    {
        Clock.Follow(twin.Clock);
        Retime();
    }

    /// <summary>Adds the factors for the readings from the last keyframe up to the newest state.</summary>
    internal abstract void Attach();

    /// <summary>The newest state is a keyframe, so the last <see cref="Attach"/> stands.</summary>
    internal abstract void Commit();

    /// <summary>What a user should know at the end of a run in which readings were used, beyond their counts and noise.</summary>
    protected internal virtual IEnumerable<Finding> Findings() => [];

    /// <summary>
    /// For a sensor that knows north: the turn about the vertical that takes the world to east, north and up, given the body's
    /// attitude in that world at a time. Windows start from it.
    /// </summary>
    protected internal virtual Heading? FindNorth(long timeNs, in Rotation worldFromBody) => null;

    /// <summary>The window has been solved for a keyframe: the moment to ask for <see cref="Covariance"/>.</summary>
    protected internal virtual void Solved()
    {
    }

    /// <summary>Within <see cref="Solved"/>: the covariance of one of the sensor's own blocks, row after row.</summary>
    protected void Covariance(ParameterBlock block, Span<double> covariance) =>
        Window.Problem.Posterior.Covariance([block], covariance);

    /// <summary>The window is new, and has none of this sensor's blocks or factors: the moment to add its own unknowns.</summary>
    protected virtual void Begin()
    {
    }

    /// <summary>A factor that is in no use. Factors are used again, so that a running window allocates nothing.</summary>
    protected T Lend<T>()
        where T : AidingFactor, new() => Gate.Lend<T>();

    /// <summary>A new block of unknowns in the window, with a prior of these standard deviations at these values.</summary>
    protected ParameterBlock AddUnknowns(ReadOnlySpan<double> values, ReadOnlySpan<double> sigmas)
    {
        var block = new ParameterBlock(values) { UsesFirstEstimate = false };
        AddPrior(new PriorFactor(block, Whitening.FromSigmas(sigmas)));
        return block;
    }

    /// <summary>Adds a factor that is no reading, and so passes no gate.</summary>
    protected void AddPrior(Factor factor)
    {
        Window.Problem.Add(factor);
        Gate.Expire();
    }

    /// <summary>Takes out unknowns that the newest state does not bear on. What they told of the others stays.</summary>
    protected void Marginalize(params ReadOnlySpan<ParameterBlock> blocks)
    {
        Window.Problem.Marginalize(blocks);
        Gate.Expire();
    }

    /// <summary>A measurement as the kind that this sensor gives.</summary>
    /// <exception cref="ArgumentException">It is of another kind.</exception>
    protected T As<T>(AidingMeasurement measurement)
        where T : AidingMeasurement => measurement as T
        ?? throw new ArgumentException($"{Calibration.Name} gives no {measurement.GetType().Name}.", nameof(measurement));

    /// <summary>Stores a reading at its stated time, and forgets those from before <paramref name="neededNs"/>.</summary>
    private protected abstract void Keep(AidingMeasurement measurement, long statedNs, long neededNs);

    private protected void Hold(long timeNs, Verdict verdict) =>
        AcceptedNs = verdict.IsAccepted ? Math.Max(AcceptedNs, timeNs) : AcceptedNs;

    /// <summary>Counts and announces a verdict, unless an earlier window has judged that time.</summary>
    private protected void Report(long timeNs, Verdict verdict)
    {
        LatestError = verdict.NormalisedError;
        long statedNs = timeNs - Clock.ShiftNs;
        if (statedNs <= _reportedNs)
        {
            return;
        }

        _reportedNs = statedNs;
        _rejectedSinceNs = RejectedInARow == 0 ? statedNs : _rejectedSinceNs;
        RejectedInARow = verdict.IsAccepted ? 0 : RejectedInARow + 1;
        (_accepted, _rejected) = verdict.IsAccepted ? (_accepted + 1, _rejected) : (_accepted, _rejected + 1);
        Judged?.Invoke(new AidingResidual(timeNs, Context.Index, verdict.NormalisedError, verdict.IsAccepted));
    }

    /// <summary>The state nearest in time among those before index <paramref name="end"/> that still have their velocity.</summary>
    private protected WindowState Nearest(long timeNs, int end)
    {
        IReadOnlyList<WindowState> states = Window.States;
        int nearest = end - 1;
        while (nearest > 0 && states[nearest - 1].HasMotion
            && timeNs - states[nearest - 1].TimeNs <= states[nearest].TimeNs - timeNs)
        {
            nearest--;
        }

        return states[nearest];
    }
}
