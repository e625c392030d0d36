using Midpoint.Estimation.Window;
using Midpoint.Geometry;
using Midpoint.Optimization;
using Midpoint.Sensors;

namespace Midpoint.Estimation.Aiding;

/// <summary>
/// A sensor each of whose readings tells of one moment, as a barometer's does. A reading counts at its own time: the IMU carries
/// the nearest state there. Its factors see the sensor in the window's world frame.
/// </summary>
public abstract class PointSensor(SensorContext context) : AidingSensor(context)
{
    /// <summary>A shorter pause between readings is neither an outage nor a long wait.</summary>
    private protected const long RareNs = Nanoseconds.PerSecond / 2;

    private const double OutagePeriods = 2.5;

    /// <summary>The furthest that the IMU's last reading is trusted to carry a state into the future.</summary>
    private protected const long LongestLeadNs = 100_000_000;

    private readonly FrameTie _world = FrameTie.Same();

    /// <summary>By the stated offset: the last reading whose factors are there to stay, and the last that has any.</summary>
    private long _settledNs, _attachedNs;

    /// <summary>The reading that is being fused, the state nearest to it, and how many of its factors have been offered.</summary>
    private (Reading Reading, WindowState State, int Offered)? _fusing;

    /// <summary>In a trial of a long stretch: only one reading in this time is used.</summary>
    internal long SpacingNs { get; set; }

    /// <summary>After this many seconds of rejected readings, the fault is no longer taken to be theirs.</summary>
    protected internal virtual double LongestLockOut => 4;

    /// <summary>Readings that come sooner than this many seconds after the last are dropped, as when errors last longer.</summary>
    protected virtual double LeastInterval => 0;

    private protected Readings<Reading> Readings { get; } = new(context.Clock);

    /// <summary>The frame in which factors see the sensor; null while that is unknown.</summary>
    private protected virtual FrameTie? Tie => _world;

    private (Reading Reading, WindowState State, int Offered) Fusing =>
        _fusing ?? throw new InvalidOperationException("Call it from within Fuse.");

    internal override void Restart()
    {
        _settledNs = _attachedNs = Window.States[Window.FirstInertial].TimeNs - Clock.ShiftNs - 1;
        for (int i = 0; i < Readings.Count; i++)
        {
            Readings[i].Value.Verdicts.Clear();
            Readings[i].Value.Worth = null;
        }

        base.Restart();
    }

    internal sealed override void Attach()
    {
        if (LockedOutFor > LongestLockOut)
        {
            RejectedInARow = 0;
            Recover();
        }

        _attachedNs = _settledNs;
        for (int i = Readings.After(_settledNs + Clock.ShiftNs); i < Readings.Count && DueNs(i) <= Window.Newest.TimeNs; i++)
        {
            var (timeNs, reading) = Readings[i];
            bool isThinned = i > 0 && SpacingNs > 0 && timeNs / SpacingNs == Readings[i - 1].TimeNs / SpacingNs;
            if (timeNs < Window.Inertial.StartNs || isThinned)
            {
                continue;
            }

            // A factor on the newest state goes with it unless that becomes a keyframe; any other is there to stay.
            WindowState state = Nearest(timeNs, Window.States.Count);
            _attachedNs = reading.StatedNs;
            _settledNs = state != Window.Newest || Tie is null ? reading.StatedNs : _settledNs;
            _fusing = (reading, state, 0);
            Take(reading);
            _fusing = null;
        }
    }

    internal sealed override void Commit() => _settledNs = _attachedNs;

    /// <summary>Whether a reading is worth keeping: false for one that is not finite. It is asked once, as each arrives.</summary>
    protected abstract bool IsUsable(AidingMeasurement measurement);

    /// <summary>
    /// Makes a reading's factors by <see cref="Join"/>, and offers them, always in the same order. It is called again for the
    /// same reading when the state that it was joined to has made way for a later one; the first verdicts then stand.
    /// </summary>
    /// <returns>The verdict that stands for the reading in counts and reports.</returns>
    protected abstract Verdict Fuse(Reading reading);

    /// <summary>Every reading has been rejected for <see cref="LongestLockOut"/>: the moment to learn an offset anew.</summary>
    protected virtual void Recover()
    {
    }

    /// <summary>Within <see cref="Fuse"/>: a factor that sees the sensor at the reading's time.</summary>
    /// <param name="own">The blocks of the sensor's own unknowns that the factor takes.</param>
    protected T Join<T>(params ReadOnlySpan<ParameterBlock> own)
        where T : ReadingFactor, new()
    {
        T factor = Lend<T>();
        factor.Join(Window, Fusing.State, Tie!, Clock, Fusing.Reading.TimeNs, Calibration.BodyFromSensor, own);
        return factor;
    }

    /// <summary>Within <see cref="Fuse"/>: adds a factor to the window if it passes the chi-square gate.</summary>
    /// <param name="holds">Whether its acceptance means that the sensor now observes what it declares.</param>
    protected Verdict Offer(ReadingFactor factor, bool holds = true)
    {
        var (reading, state, index) = Fusing;
        _fusing = (reading, state, index + 1);
        Verdict? known = index < reading.Verdicts.Count ? reading.Verdicts[index] : null;
        Verdict verdict = Gate.Offer(factor, known, reading.EndsOutage);
        verdict = index == 0 ? Review(reading, factor, verdict, isNew: known is null) : verdict;
        if (known is null)
        {
            reading.Verdicts.Add(verdict);
        }

        if (holds)
        {
            Hold(reading.TimeNs, verdict);
        }

        return verdict;
    }

    /// <summary>Within <see cref="Fuse"/>: the sensor's pose in the world at the reading's time, as now estimated.</summary>
    protected Pose Predict() => PredictBody().WorldFromBody * Calibration.BodyFromSensor;

    private protected BodyState PredictBody() =>
        Fusing.State.Values.Propagate(Window.Inertial, Fusing.Reading.TimeNs, Window.Gravity);

    private protected virtual void Take(Reading reading) => Report(reading.TimeNs, Fuse(reading));

    /// <summary>A second look at the verdict on a reading's first factor.</summary>
    private protected virtual Verdict Review(Reading reading, ReadingFactor factor, Verdict verdict, bool isNew) => verdict;

    private protected virtual Reading? Read(AidingMeasurement measurement, long statedNs) =>
        IsUsable(measurement) ? new Reading(statedNs, Clock, measurement) : null;

    /// <summary>Whether the reading at an index has been long in coming.</summary>
    private protected bool IsRare(int index) => index > 0 && Readings[index].TimeNs - Readings[index - 1].TimeNs > RareNs;

    /// <summary>
    /// When the reading at an index is used: at its time, or for a rare one as soon as it has come. That is later if its stamps
    /// are late, and a little sooner if they are early.
    /// </summary>
    private protected long DueNs(int index) =>
        Readings[index].TimeNs - (IsRare(index) ? Math.Min(Clock.ShiftNs, LongestLeadNs) : 0);

    private protected bool IsOutage(long gapNs) => gapNs > RareNs && Nanoseconds.ToSeconds(gapNs) > OutagePeriods * Period;

    private protected sealed override void Keep(AidingMeasurement measurement, long statedNs, long neededNs)
    {
        long gapNs = Readings.Count == 0 ? long.MaxValue : statedNs - Readings[^1].Value.StatedNs;
        if (gapNs >= Nanoseconds.FromSeconds(LeastInterval) && Read(measurement, statedNs) is { } reading)
        {
            reading.EndsOutage = IsOutage(gapNs);
            Readings.Add(statedNs, reading, neededNs);
        }
    }
}
