using System.Runtime.InteropServices;

namespace Midpoint.Geometry.Inertial;

/// <summary>
/// The recent past of an IMU, from samples or from a board's deltas, which can be preintegrated between any two times at any
/// bias. Gaps are bridged by a straight line, and they and clipped readings get a larger covariance. Outside
/// [<see cref="StartNs"/>, <see cref="EndNs"/>] the nearest reading is held. Not safe for use by several threads.
/// </summary>
/// <param name="gyroscopeRange">The largest reading of an axis in rad/s, where known.</param>
/// <param name="accelerometerRange">The largest reading of an axis in m/s², where known.</param>
public sealed class InertialHistory(double? gyroscopeRange = null, double? accelerometerRange = null)
{
    private const long LongestCellNs = 52_000_000, BridgeStepNs = 20_000_000;
    private const int MostBridgeSteps = 512, LeastStraightSteps = 6;
    private const int PeriodsAveraged = 64;

    /// <summary>A step is a gap when it is longer than both so many seconds and so many usual periods.</summary>
    private const double ShortestGap = 0.012, GapPeriods = 2.5;

    private readonly List<InertialStep> _steps = [];
    private readonly DeltaQuadrature _quadrature = new();
    private SignalActivity _gyroscope = new(leastRandomWalk: 3e-4, leastJitter: 1e-10);
    private SignalActivity _accelerometer = new(leastRandomWalk: 3e-2, leastJitter: 1e-7);
    private ClippingDetector _gyroscopeClipping = ClippingDetector.ForGyroscope(gyroscopeRange);
    private ClippingDetector _accelerometerClipping = ClippingDetector.ForAccelerometer(accelerometerRange);
    private ImuGain _gainError;
    private ImuSample _last;
    private double _period = 0.04;
    private int _first, _periodCount, _straightSteps;
    private long _straightSinceNs;

    /// <summary>
    /// The gain that is applied to all readings, those held already included. Over each step between samples or knots it acts as a
    /// change of bias, so it serves a board's deltas too.
    /// </summary>
    public ImuGain Gain
    {
        get;
        set => (field, _gainError) = (value, new(value.Gyroscope - Matrix3D.Identity, value.Accelerometer - Matrix3D.Identity));
    } = ImuGain.Identity;

    /// <summary>Whether nothing has been added yet.</summary>
    public bool IsEmpty { get; private set; } = true;

    /// <summary>The earliest time that is still held.</summary>
    public long StartNs => _first < _steps.Count ? Steps[0].Start.TimeNs : _last.TimeNs;

    /// <summary>The time of the latest sample or knot.</summary>
    public long EndNs => _last.TimeNs;

    /// <summary>The number of gaps so far: missing samples, lost deltas, and stretches that a logger filled with a line.</summary>
    public int GapCount { get; private set; }

    /// <summary>The total length of those gaps in seconds.</summary>
    public double GapDuration { get; private set; }

    /// <summary>The number of samples and deltas so far with a clipped reading.</summary>
    public int ClippedCount { get; private set; }

    private Span<InertialStep> Steps => CollectionsMarshal.AsSpan(_steps)[_first..];

    /// <summary>Adds a sample. One that is not finite, or not later than <see cref="EndNs"/>, is ignored.</summary>
    public void Add(in ImuSample sample)
    {
        if (!sample.Gyroscope.IsFinite || !sample.Accelerometer.IsFinite || (!IsEmpty && sample.TimeNs <= EndNs))
        {
            return;
        }

        double length = IsEmpty ? 0 : Nanoseconds.ToSeconds(sample.TimeNs - EndNs), usual = Math.Min(length, 3 * _period);
        var clipping = new ExtraNoise(
            _gyroscopeClipping.Add(sample.Gyroscope, usual), _accelerometerClipping.Add(sample.Accelerometer, usual));
        ClippedCount += _gyroscopeClipping.IsClipped || _accelerometerClipping.IsClipped ? 1 : 0;
        if (length > Math.Max(GapPeriods * _period, ShortestGap))
        {
            Bridge(sample);
        }
        else if (!IsEmpty)
        {
            _steps.Add(new(_last, sample, null, clipping));
        }

        if (!IsEmpty)
        {
            _periodCount = Math.Min(_periodCount + 1, PeriodsAveraged);
            _period += (usual - _period) / _periodCount;
        }

        Observe(sample, length);
        DetectInterpolatedGap();
    }

    /// <summary>Adds a board's delta. Any part of it before <see cref="EndNs"/> is ignored.</summary>
    public void Add(KnotDelta delta)
    {
        var extraNoise = new ExtraNoise(delta.RotationDoubt * delta.RotationDoubt, delta.BetaDoubt * delta.BetaDoubt)
            * (1 / Nanoseconds.ToSeconds(delta.EndNs - delta.StartNs));
        ClippedCount += delta.IsClipped ? 1 : 0;
        foreach (KnotPiece piece in delta.Pieces)
        {
            if (!IsEmpty && piece.EndNs <= EndNs)
            {
                continue;
            }

            // The middle of a piece is where its readings are least noisy, so bridges start and end with those.
            ImuSample start = piece.ReadingAt(piece.StartNs + (piece.EndNs - piece.StartNs) / 2) with
            {
                TimeNs = IsEmpty ? piece.StartNs : Math.Max(piece.StartNs, EndNs),
            };
            if (!IsEmpty && start.TimeNs > EndNs)
            {
                Bridge(start);
            }

            ImuSample end = start with { TimeNs = piece.EndNs };
            _steps.Add(new(start, end, piece, extraNoise));
            Observe(end, Nanoseconds.ToSeconds(piece.EndNs - (IsEmpty ? piece.StartNs : EndNs)));
        }
    }

    /// <summary>Forgets what is not needed to integrate from <paramref name="timeNs"/> on.</summary>
    public void DropBefore(long timeNs)
    {
        _first += IndexAt(timeNs);
        if (_first > _steps.Count / 2)
        {
            _steps.RemoveRange(0, _first);
            _first = 0;
        }
    }

    /// <summary>
    /// Preintegrates an interval, with Jacobians and covariance. <paramref name="toNs"/> must not be the earlier.
    /// </summary>
    public void Integrate(long fromNs, long toNs, in ImuBias bias, in ImuNoise noise, ImuDelta into) =>
        Integrate(fromNs, toNs, bias, noise, into, null);

    /// <summary>The same, with the derivatives by <see cref="Gain"/> where there is a place for them.</summary>
    public void Integrate(long fromNs, long toNs, in ImuBias bias, in ImuNoise noise, ImuDelta into, GainJacobians? byGain)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(toNs, fromNs);
        _quadrature.Begin(fromNs);
        IntegrateMean(fromNs, toNs, bias, _quadrature);
        _quadrature.Close(bias, noise, into, byGain);
    }

    /// <summary>The motion alone. Where <paramref name="toNs"/> is the earlier, it is the motion of a negative duration.</summary>
    public ImuMotion IntegrateMean(long fromNs, long toNs, in ImuBias bias) => toNs >= fromNs
        ? IntegrateMean(fromNs, toNs, bias, null)
        : ImuMotion.Identity.After(IntegrateMean(toNs, fromNs, bias, null), Nanoseconds.ToSeconds(toNs - fromNs));

    /// <summary>What the gyroscope read at a time, with the gain applied and the bias included.</summary>
    public Vector3D AngularVelocityAt(long timeNs) => Gain.Gyroscope * ReadingAt(timeNs).Gyroscope;

    /// <summary>What the accelerometer read at a time, with the gain applied and the bias included.</summary>
    public Vector3D SpecificForceAt(long timeNs) => Gain.Accelerometer * ReadingAt(timeNs).Accelerometer;

    /// <summary>The time of the first sample or knot after a time, or <see cref="long.MaxValue"/> if there is none yet.</summary>
    public long NextBoundaryAfter(long timeNs) =>
        IsEmpty || timeNs >= EndNs ? long.MaxValue : timeNs < StartNs ? StartNs : Steps[IndexAt(timeNs)].End.TimeNs;

    private ImuMotion IntegrateMean(long fromNs, long toNs, in ImuBias bias, DeltaQuadrature? cells)
    {
        ReadOnlySpan<InertialStep> all = Steps;
        ImuMotion motion = ImuMotion.Identity;
        ExtraNoise extraNoise = default;
        InertialStep held = default;
        long cellStartNs = fromNs;
        int index = IndexAt(fromNs);
        for (long timeNs = fromNs; timeNs < toNs;)
        {
            bool inside = index < all.Length && all[index].Start.TimeNs <= timeNs;
            if (!inside)
            {
                held = Hold(timeNs, index < all.Length ? Math.Min(toNs, StartNs) : toNs, toNs - fromNs);
            }

            ref readonly InertialStep step = ref inside ? ref all[index++] : ref held;
            long endNs = Math.Min(step.End.TimeNs, toNs);
            if (timeNs > cellStartNs && (endNs - cellStartNs > LongestCellNs || step.ExtraNoise != extraNoise))
            {
                cells?.Mark(timeNs, motion, extraNoise);
                cellStartNs = timeNs;
            }

            Vector3D rate = (step.Start.Gyroscope + step.End.Gyroscope) * 0.5;
            Vector3D force = (step.Start.Accelerometer + step.End.Accelerometer) * 0.5;
            cells?.Read(rate, force, Nanoseconds.ToSeconds(endNs - timeNs));
            step.Extend(ref motion, timeNs, endNs, new ImuBias(
                bias.Accelerometer - _gainError.Accelerometer * force, bias.Gyroscope - _gainError.Gyroscope * rate));
            (timeNs, extraNoise) = (endNs, step.ExtraNoise);
        }

        if (toNs > fromNs)
        {
            cells?.Mark(toNs, motion, extraNoise);
        }

        return motion;
    }

    private InertialStep Hold(long fromNs, long limitNs, long spanNs)
    {
        ImuSample reading = ReadingAt(fromNs) with { TimeNs = fromNs };
        long toNs = fromNs + Math.Min(limitNs - fromNs, Math.Max(BridgeStepNs, spanNs / MostBridgeSteps));
        double distance = Nanoseconds.ToSeconds(Math.Max(StartNs - fromNs, toNs - EndNs));
        return new(reading, reading with { TimeNs = toNs }, null, ExtraNoiseInGap(distance));
    }

    private ImuSample ReadingAt(long timeNs)
    {
        if (IsEmpty)
        {
            throw new InvalidOperationException("The history holds no IMU data yet.");
        }

        return Steps.IsEmpty
            ? _last
            : Steps[Math.Min(IndexAt(timeNs), Steps.Length - 1)].ReadingAt(Math.Clamp(timeNs, StartNs, EndNs));
    }

    /// <summary>The index of the first step that ends after a time.</summary>
    private int IndexAt(long timeNs)
    {
        ReadOnlySpan<InertialStep> all = Steps;
        int low = 0, high = all.Length;
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = all[middle].End.TimeNs <= timeNs ? (middle + 1, high) : (low, middle);
        }

        return low;
    }

    private void Observe(in ImuSample reading, double length)
    {
        _gyroscope.Add(reading.Gyroscope, length);
        _accelerometer.Add(reading.Accelerometer, length);
        (_last, IsEmpty) = (reading, false);
    }

    private void Bridge(in ImuSample end)
    {
        long lengthNs = end.TimeNs - EndNs;
        double length = Nanoseconds.ToSeconds(lengthNs);
        var extraNoise = new ExtraNoise(
            _gyroscope.DensityAcrossGap(length, end.Gyroscope - _last.Gyroscope),
            _accelerometer.DensityAcrossGap(length, end.Accelerometer - _last.Accelerometer));
        var line = new InertialStep(_last, end, null, extraNoise);
        long count = Math.Min(lengthNs / BridgeStepNs + 1, MostBridgeSteps);
        ImuSample from = _last;
        for (int i = 1; i <= count; i++)
        {
            ImuSample to = i == count ? end : line.ReadingAt(EndNs + lengthNs / count * i);
            _steps.Add(new(from, to, null, extraNoise));
            from = to;
        }

        GapCount++;
        GapDuration += length;
    }

    /// <summary>
    /// Treats a run of samples on one sloping line, in a signal that is otherwise noisy, as the gap that it hides.
    /// </summary>
    private void DetectInterpolatedGap()
    {
        Span<InertialStep> all = Steps;
        if (all.IsEmpty
            || !(_gyroscope.IsStraight && _accelerometer.IsStraight && (_gyroscope.IsChanging || _accelerometer.IsChanging)))
        {
            (_straightSteps, _straightSinceNs) = (1, all.IsEmpty ? EndNs : all[^1].Start.TimeNs);
            return;
        }

        _straightSteps++;
        if (_straightSteps >= LeastStraightSteps)
        {
            bool isNew = _straightSteps == LeastStraightSteps;
            GapCount += isNew ? 1 : 0;
            foreach (ref InertialStep step in all[^Math.Min(all.Length, isNew ? _straightSteps : 1)..])
            {
                step.ExtraNoise += ExtraNoiseInGap(Nanoseconds.ToSeconds(step.End.TimeNs - _straightSinceNs));
                GapDuration += Nanoseconds.ToSeconds(step.End.TimeNs - step.Start.TimeNs);
            }
        }
    }

    private ExtraNoise ExtraNoiseInGap(double elapsed) =>
        new(_gyroscope.DensityWithinGap(elapsed), _accelerometer.DensityWithinGap(elapsed));
}
