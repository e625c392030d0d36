using Midpoint.Estimation.Window;
using Midpoint.Geometry;
using Midpoint.Optimization;
using Midpoint.Sensors;

namespace Midpoint.Estimation.Aiding;

/// <summary>
/// A <see cref="PointSensor"/> that measures against a fixed frame of its own with z up: satellites, motion capture, radio
/// beacons. Its factors see the sensor in that frame. The window either starts in it, or is tied to it by a shift and a yaw
/// that are estimated.
/// </summary>
public abstract class AnchoredSensor(SensorContext context) : PointSensor(context)
{
    private readonly TieFinder _finder = new();
    private readonly RepeatFinder _repeats = new();
    private readonly RepeatJudge _judge = new();
    private FrameTie? _tie, _lastTie;
    private bool _isFrozen;

    /// <summary>The latest reading that was left out as frozen.</summary>
    private Reading? _lastFrozen;

    /// <summary>The first reading after an outage, until a second agrees with it: the gate was too wide to vouch for it.</summary>
    private (Reading Reading, ReadingFactor Factor, long TimeNs)? _unconfirmed;

    /// <summary>Whether the window is in this sensor's frame. It takes effect at the next <see cref="Restart"/>.</summary>
    internal bool DefinesWorld { get; set; }

    internal Pose? FixedFromWorld => _lastTie?.FixedFromWorld;

    /// <summary>Where its frame lies on Earth, if that is east, north and up.</summary>
    internal LocalTangentFrame? Earth { get; private protected set; }

    /// <summary>How many fixes were left out as frozen, and the longest time in seconds for which one was repeated.</summary>
    internal (int Count, double Longest) Frozen { get; private set; }

    /// <inheritdoc/>
    protected internal override AidingStatus Status => base.Status with { FixedFromWorld = FixedFromWorld };

    /// <summary>
    /// Whether <see cref="Locate"/> gives all that was measured, so that the same fix twice is a repeat. Repeats are then left out
    /// while the rig moves.
    /// </summary>
    protected virtual bool CanFreeze => false;

    private protected sealed override FrameTie? Tie => _tie;

    /// <summary>The first reading after a time, or else the last one.</summary>
    internal Reading? After(long timeNs) =>
        Readings.Count == 0 ? null : Readings[Math.Min(Readings.After(timeNs), Readings.Count - 1)].Value;

    /// <summary>When the next reading after a time is due, if it is a rare one; otherwise <see cref="long.MaxValue"/>.</summary>
    internal long NextRare(long afterNs)
    {
        int next = Readings.After(afterNs + Math.Min(Clock.ShiftNs, LongestLeadNs));
        return next < Readings.Count && IsRare(next) ? DueNs(next) : long.MaxValue;
    }

    internal int CountBetween(long afterNs, long untilNs) => Readings.After(untilNs) - Readings.After(afterNs);

    internal sealed override void Restart()
    {
        _finder.Clear();
        _judge.Clear();
        (_unconfirmed, _isFrozen) = (null, false);
        _tie = DefinesWorld ? FrameTie.Same() : null;
        _lastTie = _tie ?? _lastTie;
        base.Restart();
    }

    internal sealed override void Follow(AidingSensor twin)
    {
        base.Follow(twin);
        if (twin is AnchoredSensor { _lastFrozen: { } frozen } && frozen.OriginalNs != _lastFrozen?.OriginalNs)
        {
            _lastFrozen = frozen;
            for (int i = Readings.Count - 1; i >= 0; i--)
            {
                if (RepeatsFrozenFix(Readings[i].Value))
                {
                    Readings.RemoveAt(i);
                }
            }
        }
    }

    /// <summary>Gives up the tie, so that a new one is sought. A window in the sensor's own frame starts again instead.</summary>
    protected sealed override void Recover()
    {
        if (_tie is not null && !DefinesWorld)
        {
            Marginalize(_tie.Block);
            _finder.Clear();
            _tie = null;
        }
    }

    /// <summary>
    /// Roughly where a measurement puts the sensor, perhaps with the help of those just before it. That is only where the solver
    /// starts from. It is asked once, as each arrives; null drops the measurement.
    /// </summary>
    protected abstract Fix? Locate(AidingMeasurement measurement);

    /// <summary>All are offered to <see cref="Locate"/>.</summary>
    protected sealed override bool IsUsable(AidingMeasurement measurement) => true;

    private protected sealed override Reading? Read(AidingMeasurement measurement, long statedNs)
    {
        if (Locate(measurement) is not { Position.IsFinite: true } fix || !double.IsFinite(fix.Attitude?.W ?? 0))
        {
            return null;
        }

        var reading = new Reading(statedNs, Clock, measurement) { Fix = fix };
        if (CanFreeze)
        {
            _repeats.Mark(reading);
        }

        // A trial cannot judge repeats, so it keeps only those that may be a parked receiver's.
        bool isDoubtful = reading.AgeNs is > 0 and < RepeatJudge.LongestWaitNs || RepeatsFrozenFix(reading);
        return Context.IsTrial && isDoubtful ? null : reading;
    }

    private protected sealed override void Take(Reading reading)
    {
        reading.Worth ??= Appraise(reading);
        if (reading.Worth != FixWorth.Sound)
        {
            return;
        }

        if (_tie is not null)
        {
            base.Take(reading);
        }
        else if (_finder.Add(Predict(), reading.Fix) is { } tie)
        {
            // The readings that found it are not used again, so its prior may be about as narrow as they make it.
            Vector3D sigma = reading.Fix.Sigma * 2;
            AddPrior(new PriorFactor(tie.Block, Whitening.FromSigmas(sigma.X, sigma.Y, sigma.Z, 2 * TieFinder.YawSigma)));
            _lastTie = _tie = tie;
        }
    }

    /// <summary>The second reading in a row to contradict an unconfirmed one replaces that.</summary>
    private protected sealed override Verdict Review(Reading reading, ReadingFactor factor, Verdict verdict, bool isNew)
    {
        bool standsAlone = isNew ? IsOutage(reading.TimeNs - AcceptedNs) : _unconfirmed?.Reading == reading;
        bool isSecondRejection = isNew && !verdict.IsAccepted && RejectedInARow > 0;
        if (isSecondRejection && _unconfirmed is var (doubted, itsFactor, itsTimeNs)
            && itsFactor.TimeNs == itsTimeNs && Window.Problem.Contains(itsFactor))
        {
            Window.Problem.Remove(itsFactor);
            doubted.Verdicts[0] = verdict;
            verdict = Gate.Offer(factor, verdict with { IsAccepted = true });
            standsAlone = true;
        }

        if (verdict.IsAccepted && (isNew || standsAlone))
        {
            _unconfirmed = standsAlone ? (reading, factor, factor.TimeNs) : null;
        }

        return verdict;
    }

    private bool RepeatsFrozenFix(Reading reading) => reading.AgeNs > 0 && reading.OriginalNs == _lastFrozen?.OriginalNs;

    /// <summary>Says what a fix is worth. One that is left out is no rejection: frozen fixes are an outage.</summary>
    private FixWorth Appraise(Reading reading)
    {
        FixWorth worth = FixWorth.Sound;
        if (reading.AgeNs == 0 || Context.IsTrial)
        {
            _judge.Clear();
        }
        else
        {
            BodyState body = PredictBody();
            var sensor = new SensorState(body.WorldFromBody * Calibration.BodyFromSensor, body.Velocity);
            double sigma = Math.Max(reading.Fix.Sigma.X, reading.Fix.Sigma.Y) * Noise.Scale;
            worth = _judge.Judge(reading, sensor, Gate.SpeedSigma(), sigma);
        }

        bool wasOriginalAccepted = RejectedInARow == 0 && _tie is not null;
        Hold(reading.TimeNs, new Verdict(worth == FixWorth.Stale && wasOriginalAccepted, 0));
        reading.EndsOutage |= _isFrozen;
        _isFrozen = worth == FixWorth.Frozen;
        if (_isFrozen && reading.StatedNs > (_lastFrozen?.StatedNs ?? long.MinValue))
        {
            (_lastFrozen, RejectedInARow) = (reading, 0);
            Frozen = (Frozen.Count + 1, Math.Max(Frozen.Longest, Nanoseconds.ToSeconds(reading.AgeNs)));
        }

        return worth;
    }
}
