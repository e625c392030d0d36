using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Recordings.Streams;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Checks;

/// <summary>The IMU's mean readings over about a tenth of a second.</summary>
internal readonly record struct ImuBlock(long EndNs, double Duration, Vector3D Gyroscope, Vector3D Accelerometer)
{
    private const double LongestWholeDuration = 0.25;

    /// <summary>Whether samples are missing in it, so that its means do not hold for its whole duration.</summary>
    public bool SpansGap => Duration > LongestWholeDuration;
}

/// <summary>What one pass over the IMU's data shows, in bounded memory. The checks judge it.</summary>
internal sealed class ImuSurvey
{
    private const long BlockNs = 95_000_000;
    private const int MostBlocks = 12_000;

    private static readonly Comparer<ImuBlock> ByEnd = Comparer<ImuBlock>.Create((a, b) => a.EndNs.CompareTo(b.EndNs));

    private readonly InertialHistory _history;
    private readonly List<ImuBlock> _blocks = [];
    private long _blockStartNs;
    private int _inBlock;
    private double _skipped;
    private Vector3D _rateSum, _forceSum;

    /// <summary>
    /// Gaps and clipping are counted by the estimator's own <see cref="InertialHistory"/>, so that the two agree.
    /// </summary>
    public ImuSurvey(IEnumerable<Reading> readings, double? gyroscopeRange, double? accelerometerRange)
    {
        _history = new InertialHistory(gyroscopeRange, accelerometerRange);
        foreach (Reading reading in readings)
        {
            Add(reading);
        }
    }

    public long FirstNs { get; private set; }

    public long LastNs { get; private set; }

    /// <summary>How many samples there are, those inside a board's deltas included.</summary>
    public long Count { get; private set; }

    /// <summary>The time between samples in seconds, gaps left out.</summary>
    public double Period => Math.Max(Nanoseconds.ToSeconds(LastNs - FirstNs) - _skipped, 1e-9) / Math.Max(1, Count - 1);

    /// <summary>The first twenty minutes.</summary>
    public IReadOnlyList<ImuBlock> Blocks => _blocks;

    public NoiseMeter Noise { get; } = new();

    public (int Count, double Seconds, Reading First) Gaps { get; private set; }

    public (int Count, Reading First) Clipped { get; private set; }

    /// <summary>The integral of the gyroscope between two times; null where <see cref="Blocks"/> do not cover them.</summary>
    public Vector3D? TurnBetween(long fromNs, long toNs)
    {
        int found = _blocks.BinarySearch(new ImuBlock { EndNs = fromNs }, ByEnd);
        Vector3D turn = default;
        for (int i = found < 0 ? ~found : found; fromNs >= FirstNs && i < _blocks.Count && !_blocks[i].SpansGap; i++)
        {
            long endNs = Math.Min(_blocks[i].EndNs, toNs);
            (turn, fromNs) = (turn + _blocks[i].Gyroscope * Nanoseconds.ToSeconds(endNs - fromNs), endNs);
            if (endNs == toNs)
            {
                return turn;
            }
        }

        return null;
    }

    private void Add(Reading reading)
    {
        if (Count == 0)
        {
            FirstNs = LastNs = _blockStartNs = reading.Measurement is DeltaMeasurement first ? first.Delta.StartNs : reading.TimeNs;
        }

        double step = Nanoseconds.ToSeconds(reading.TimeNs - LastNs), gapsBefore = _history.GapDuration;
        if (reading.Measurement is DeltaMeasurement { Delta: var delta })
        {
            _history.Add(delta);
            Count += Math.Max(1, delta.SampleCount);
            long middleNs = delta.StartNs + (delta.EndNs - delta.StartNs) / 2;
            _rateSum += _history.AngularVelocityAt(middleNs);
            _forceSum += _history.SpecificForceAt(middleNs);
        }
        else
        {
            ImuSample sample = ((ImuMeasurement)reading.Measurement).Sample;
            _history.Add(sample);
            Noise.Add(sample);
            Count++;
            (_rateSum, _forceSum) = (_rateSum + sample.Gyroscope, _forceSum + sample.Accelerometer);
        }

        _skipped += Math.Min(step, _history.GapDuration - gapsBefore);
        Gaps = (_history.GapCount, _history.GapDuration, Gaps.Count == 0 ? reading : Gaps.First);
        Clipped = (_history.ClippedCount, Clipped.Count == 0 ? reading : Clipped.First);
        (LastNs, _inBlock) = (reading.TimeNs, _inBlock + 1);
        if (LastNs - _blockStartNs >= BlockNs)
        {
            if (_blocks.Count < MostBlocks)
            {
                _blocks.Add(new ImuBlock(LastNs, Nanoseconds.ToSeconds(LastNs - _blockStartNs), _rateSum / _inBlock,
                    _forceSum / _inBlock));
            }

            (_blockStartNs, _inBlock, _rateSum, _forceSum) = (LastNs, 0, default, default);
            _history.DropBefore(LastNs - 2 * Nanoseconds.PerSecond);
        }
    }
}
