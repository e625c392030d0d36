using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Estimation.Aiding;

/// <summary>GNSS, positions or poses: readings in a fixed frame, which is either the window's own or tied to it.</summary>
internal sealed class FixSensor(int index, AidingCalibration calibration, SlidingWindow window, FactorGate gate)
    : AidingSensor(index, calibration, window, gate)
{
    /// <summary>After this many seconds of rejected fixes, the fault is taken to be the estimate's or the tie's.</summary>
    public const double LongestLockOut = 4;

    /// <summary>Faster readings are thinned: their errors are far from independent.</summary>
    private const long LeastSpacingNs = 38_000_000;

    /// <summary>A shorter pause between fixes is neither an outage nor a long wait.</summary>
    private const long RareNs = Nanoseconds.PerSecond / 2;

    private const double DefaultRotationSigma = 0.02, DefaultSpeedSigma = 0.2;

    private readonly Readings<Fix> _fixes = new();
    private readonly TieFinder _finder = new();
    private readonly LearntNoise _level = PositionNoise(calibration), _height = PositionNoise(calibration);
    private readonly LearntNoise _ownLevel = new(isFloor: true), _ownHeight = new(isFloor: true);
    private readonly LearntNoise _attitude = new(calibration.RotationSigma is not null);
    private readonly LearntNoise _speed = new(calibration.SpeedSigma is not null);
    private FrameTie? _tie, _lastTie;
    private long _settledNs, _attachedNs;
    private bool _hasOwnSigmas;

    /// <summary>The first fix after an outage, until a second agrees with it: the gate was too wide to vouch for it.</summary>
    private (Fix Fix, PositionFactor Factor, long TimeNs)? _unconfirmed;

    /// <summary>For GNSS, the east-north-up frame at its first fix.</summary>
    public LocalTangentFrame? Earth { get; private set; }

    /// <summary>Whether the window is in this sensor's frame. It takes effect at the next <see cref="Begin"/>.</summary>
    public bool DefinesWorld { get; set; }

    /// <summary>The least time between the readings that are used.</summary>
    public long SpacingNs { get; set; }

    public Pose? FixedFromWorld => _lastTie?.FixedFromWorld;

    public override AidingStatus Status => base.Status with { FixedFromWorld = FixedFromWorld };

    protected override LearntNoise Noise => _hasOwnSigmas ? _ownLevel : _level;

    private Vector3D UsualSigma => Calibration switch
    {
        { Kind: AidingKind.Gnss } => new Vector3D(1, 1, 2) * (Calibration.PositionSigma ?? 1),
        { Kind: AidingKind.Pose } => new Vector3D(1, 1, 1) * (Calibration.PositionSigma ?? 0.02),
        _ => new Vector3D(1, 1, 1) * (Calibration.PositionSigma ?? 0.3),
    };

    /// <summary>The first fix after a time, or else the last one.</summary>
    public (long TimeNs, Fix Value)? After(long timeNs) =>
        _fixes.Count == 0 ? null : _fixes[Math.Min(_fixes.After(timeNs), _fixes.Count - 1)];

    /// <summary>
    /// The time of the first fix after a time, if the one before it was long before; otherwise <see cref="long.MaxValue"/>.
    /// </summary>
    public long NextRare(long afterNs) =>
        _fixes.After(afterNs) is var next and > 0 && next < _fixes.Count && _fixes[next].TimeNs - _fixes[next - 1].TimeNs > RareNs
            ? _fixes[next].TimeNs
            : long.MaxValue;

    public int CountBetween(long afterNs, long untilNs) => _fixes.After(untilNs) - _fixes.After(afterNs);

    public override void Begin()
    {
        base.Begin();
        _finder.Clear();
        _unconfirmed = null;
        _tie = DefinesWorld ? FrameTie.Same() : null;
        _lastTie = _tie ?? _lastTie;
        _settledNs = _attachedNs = Window.States[Window.FirstInertial].TimeNs - 1;
        for (int i = 0; i < _fixes.Count; i++)
        {
            Fix fix = _fixes[i].Value;
            fix.OfPosition = fix.OfAttitude = fix.OfVelocity = null;
        }
    }

    public override void Attach()
    {
        if (_tie is not null && !DefinesWorld && LockedOutFor > LongestLockOut)
        {
            Window.Problem.Marginalize([_tie.Block]);
            Gate.Expire();
            _finder.Clear();
            RejectedInARow = 0;
            _tie = null;
        }

        _attachedNs = _settledNs;
        for (int i = _fixes.After(_settledNs); i < _fixes.Count && _fixes[i].TimeNs <= Window.Newest.TimeNs; i++)
        {
            var (timeNs, fix) = _fixes[i];
            if (timeNs < Window.Inertial.StartNs
                || (i > 0 && SpacingNs > 0 && timeNs / SpacingNs == _fixes[i - 1].TimeNs / SpacingNs))
            {
                continue;
            }

            // A factor on the newest state goes with it unless that becomes a keyframe; any other is there to stay.
            WindowState state = Nearest(timeNs, Window.States.Count);
            _attachedNs = timeNs;
            _settledNs = state != Window.Newest || _tie is null ? timeNs : _settledNs;
            if (_tie is null)
            {
                SeekTie(state, timeNs, fix);
            }
            else
            {
                Attach(state, _tie, timeNs, fix);
            }
        }
    }

    public override void Commit() => _settledNs = _attachedNs;

    protected override void Keep(AidingMeasurement measurement, long timeNs, long neededNs)
    {
        if (_fixes.Count > 0 && timeNs - _fixes[^1].TimeNs < LeastSpacingNs)
        {
            return;
        }

        Fix? fix = measurement switch
        {
            GnssMeasurement gnss => ToLocal(gnss),
            PositionMeasurement position => new Fix(position.Position, UsualSigma),
            PoseMeasurement pose => new Fix(pose.WorldFromSensor.Position, UsualSigma, pose.WorldFromSensor.Rotation),
            _ => throw new ArgumentException($"{Calibration.Name} gives no {measurement.GetType().Name}.", nameof(measurement)),
        };
        if (fix is { Position.IsFinite: true } && double.IsFinite(fix.Attitude?.W ?? 0))
        {
            fix.EndsOutage = _fixes.Count == 0 || IsOutage(timeNs - _fixes[^1].TimeNs);
            _fixes.Add(timeNs, fix, neededNs);
        }
    }

    /// <summary>A receiver's errors last for many fixes, so its residuals make it seem better than it is.</summary>
    private static LearntNoise PositionNoise(AidingCalibration stated) =>
        new(isFloor: stated.PositionSigma is not null || stated.Kind == AidingKind.Gnss);

    private bool IsOutage(long gapNs) => gapNs > RareNs && Nanoseconds.ToSeconds(gapNs) > 2.5 * Period;

    private Fix? ToLocal(GnssMeasurement gnss)
    {
        // A receiver without a fix says 0, 0.
        var place = new GeodeticPoint(gnss.LatitudeDegrees, gnss.LongitudeDegrees, gnss.Altitude);
        if (place is { LatitudeDegrees: 0, LongitudeDegrees: 0 }
            || !double.IsFinite(place.LatitudeDegrees + place.LongitudeDegrees + place.Altitude))
        {
            return null;
        }

        Earth ??= new LocalTangentFrame(place);
        _hasOwnSigmas = gnss.Sigma is { X: > 0, Y: > 0, Z: > 0, IsFinite: true };
        Vector3D? velocity = gnss.Velocity is { IsFinite: true } given ? Earth.AxesAt(place) * given : null;
        return new Fix(Earth.ToLocal(place), _hasOwnSigmas ? gnss.Sigma!.Value : UsualSigma, null, velocity);
    }

    private void SeekTie(WindowState state, long timeNs, Fix fix)
    {
        Pose worldFromSensor =
            state.Values.Propagate(Window.Inertial, timeNs, Window.Gravity).WorldFromBody * Calibration.BodyFromSensor;
        if (_finder.Add(worldFromSensor, fix) is { } tie)
        {
            // The readings that found it are not used again, so its prior may be about as narrow as they make it.
            Vector3D sigma = fix.Sigma * 2;
            AddCalibration(tie.Block, sigma.X, sigma.Y, sigma.Z, 2 * TieFinder.YawSigma);
            Gate.Expire();
            _lastTie = _tie = tie;
        }
    }

    /// <summary>
    /// Offers a position to the gate. If it is the second in a row to contradict an unconfirmed fix, it replaces that.
    /// </summary>
    private Verdict Judge(PositionFactor factor, Fix fix)
    {
        bool isNew = fix.OfPosition is null;
        Verdict verdict = Gate.Offer(factor, fix.OfPosition, fix.EndsOutage);
        bool standsAlone = isNew ? IsOutage(factor.TimeNs - AcceptedNs) : _unconfirmed?.TimeNs == factor.TimeNs;
        if (isNew && !verdict.IsAccepted && RejectedInARow > 0 && _unconfirmed is var (doubted, itsFactor, itsTimeNs)
            && itsFactor.TimeNs == itsTimeNs && Window.Problem.Contains(itsFactor))
        {
            Window.Problem.Remove(itsFactor);
            doubted.OfPosition = verdict;
            verdict = Gate.Offer(factor, verdict with { IsAccepted = true });
            standsAlone = true;
        }

        if (verdict.IsAccepted && (isNew || standsAlone))
        {
            _unconfirmed = standsAlone ? (fix, factor, factor.TimeNs) : null;
        }

        fix.OfPosition = verdict;
        return verdict;
    }

    private void Attach(WindowState state, FrameTie tie, long timeNs, Fix fix)
    {
        T Joined<T>()
            where T : FixFactor, new()
        {
            T factor = Gate.Lend<T>();
            factor.Join(Window, state, tie, timeNs, Calibration.BodyFromSensor);
            return factor;
        }

        var position = Joined<PositionFactor>();
        double level = position.Assume(Noise, ..2), height = position.Assume(_hasOwnSigmas ? _ownHeight : _height, 2..);
        position.Measure(fix.Position, new Vector3D(fix.Sigma.X * level, fix.Sigma.Y * level, fix.Sigma.Z * height));
        Verdict verdict = Judge(position, fix);
        Hold(timeNs, verdict);
        if (fix.Attitude is { } measured)
        {
            var attitude = Joined<AttitudeFactor>();
            attitude.Measure(measured, (Calibration.RotationSigma ?? DefaultRotationSigma) * attitude.Assume(_attitude, ..));
            fix.OfAttitude = Gate.Offer(attitude, fix.OfAttitude, fix.EndsOutage);
            verdict = fix.OfAttitude is { IsAccepted: false } turnedAway ? turnedAway : verdict;
        }

        if (fix.Velocity is { } given)
        {
            var velocity = Joined<VelocityFactor>();
            velocity.Measure(
                given, new Vector3D(1, 1, 1) * ((Calibration.SpeedSigma ?? DefaultSpeedSigma) * velocity.Assume(_speed, ..)));
            fix.OfVelocity = Gate.Offer(velocity, fix.OfVelocity, fix.EndsOutage);
        }

        Report(timeNs, verdict);
    }
}
