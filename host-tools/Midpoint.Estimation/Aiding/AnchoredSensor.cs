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
    private FrameTie? _tie, _lastTie;

    /// <summary>The first reading after an outage, until a second agrees with it: the gate was too wide to vouch for it.</summary>
    private (Reading Reading, ReadingFactor Factor)? _unconfirmed;

    /// <summary>Whether the window is in this sensor's frame. It takes effect at the next <see cref="Restart"/>.</summary>
    internal bool DefinesWorld { get; set; }

    internal Pose? FixedFromWorld => _lastTie?.FixedFromWorld;

    /// <summary>Where its frame lies on Earth, if that is east, north and up.</summary>
    internal LocalTangentFrame? Earth { get; private protected set; }

    /// <inheritdoc/>
    protected internal override AidingStatus Status => base.Status with { FixedFromWorld = FixedFromWorld };

    private protected sealed override FrameTie? Tie => _tie;

    /// <summary>The first reading after a time, or else the last one.</summary>
    internal Reading? After(long timeNs) =>
        Readings.Count == 0 ? null : Readings[Math.Min(Readings.After(timeNs), Readings.Count - 1)].Value;

    /// <summary>
    /// The time of the first reading after a time, if the one before it was long before; otherwise <see cref="long.MaxValue"/>.
    /// </summary>
    internal long NextRare(long afterNs)
    {
        int next = Readings.After(afterNs);
        bool isRare = next > 0 && next < Readings.Count && Readings[next].TimeNs - Readings[next - 1].TimeNs > RareNs;
        return isRare ? Readings[next].TimeNs : long.MaxValue;
    }

    internal int CountBetween(long afterNs, long untilNs) => Readings.After(untilNs) - Readings.After(afterNs);

    internal sealed override void Restart()
    {
        _finder.Clear();
        _unconfirmed = null;
        _tie = DefinesWorld ? FrameTie.Same() : null;
        _lastTie = _tie ?? _lastTie;
        base.Restart();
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

    private protected sealed override Reading? Read(AidingMeasurement measurement, long timeNs) =>
        Locate(measurement) is { Position.IsFinite: true } fix && double.IsFinite(fix.Attitude?.W ?? 0)
            ? new Reading(timeNs, measurement) { Fix = fix }
            : null;

    private protected sealed override void Take(Reading reading)
    {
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
        if (isSecondRejection && _unconfirmed is var (doubted, itsFactor)
            && itsFactor.TimeNs == doubted.TimeNs && Window.Problem.Contains(itsFactor))
        {
            Window.Problem.Remove(itsFactor);
            doubted.Verdicts[0] = verdict;
            verdict = Gate.Offer(factor, verdict with { IsAccepted = true });
            standsAlone = true;
        }

        if (verdict.IsAccepted && (isNew || standsAlone))
        {
            _unconfirmed = standsAlone ? (reading, factor) : null;
        }

        return verdict;
    }
}
