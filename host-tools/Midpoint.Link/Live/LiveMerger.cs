using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Link;

/// <summary>A measurement from a <see cref="LiveMerger"/>.</summary>
/// <param name="ArrivalNs">When it reached the host.</param>
public readonly record struct Arrived(Measurement Measurement, long ArrivalNs);

/// <summary>
/// Puts what arrives from a board and from other sensors, each on its own thread, in the order in which a recording of them
/// is read: by stamp, and the IMU first where stamps are equal. A delta lets out all that is stamped before its end. It waits
/// briefly for a source that is overdue; what comes after that is dropped, as are frames that pile up. No delta is ever dropped.
/// </summary>
/// <param name="patience">How long an overdue source is waited for, and how far frames may fall behind.</param>
/// <param name="nowNs">The clock of the stamps.</param>
public sealed class LiveMerger(TimeSpan patience, Func<long> nowNs)
{
    /// <summary>The most measurements that one source may have waiting, as while the board's link is down.</summary>
    private const int MostWaiting = 64;

    private static readonly TimeSpan OverduePoll = TimeSpan.FromMilliseconds(5);

    private readonly long _patienceNs = Nanoseconds.FromSeconds(patience.TotalSeconds);
    private readonly Func<long> _nowNs = nowNs;
    private readonly Queue<Arrived> _deltas = [];
    private readonly List<Source> _sources = [];
    private long? _startNs;
    private long _releasedNs = long.MinValue;
    private bool _isComplete;

    /// <summary>The measurements that came after the IMU had passed their time.</summary>
    public long Late { get; private set; }

    /// <summary>The measurements that were dropped because too many were waiting.</summary>
    public long Shed { get; private set; }

    /// <summary>Adds a sensor. At equal stamps, those added first come first.</summary>
    /// <param name="timeOffset">Its stated time offset in seconds, by which what precedes the first delta is told.</param>
    public Source AddSource(double timeOffset)
    {
        lock (_deltas)
        {
            _sources.Add(new(this, Nanoseconds.FromSeconds(timeOffset)));
            return _sources[^1];
        }
    }

    /// <summary>Takes the board's next delta, which has just arrived.</summary>
    public void Add(DeltaMeasurement delta) => Add(delta, _nowNs());

    /// <summary>Takes the board's next delta, which reached the host at a given time.</summary>
    public void Add(DeltaMeasurement delta, long arrivalNs) => Change(() =>
    {
        _startNs ??= delta.TimeNs;
        _deltas.Enqueue(new(delta, arrivalNs));
    });

    /// <summary>Says that nothing more will come, so that nothing is waited for.</summary>
    public void Complete() => Change(() => _isComplete = true);

    /// <summary>The next measurement, or null if there is none after waiting at most so long.</summary>
    public Arrived? Take(TimeSpan wait)
    {
        lock (_deltas)
        {
            Arrived? ready = TakeReady();
            if (ready is not null)
            {
                return ready;
            }

            // While a source is overdue, time alone may clear the way.
            Monitor.Wait(_deltas, _deltas.Count > 0 && wait > OverduePoll ? OverduePoll : wait);
            return TakeReady();
        }
    }

    private Arrived? TakeReady()
    {
        if (!_deltas.TryPeek(out Arrived delta))
        {
            return null;
        }

        long endNs = delta.Measurement.TimeNs, now = _nowNs();
        bool awaitsSource = _sources.Exists(source => source.NextNs < endNs && now < source.NextNs + _patienceNs);
        if (awaitsSource && _releasedNs < endNs && !_isComplete)
        {
            return null;
        }

        _releasedNs = endNs;
        while (_sources.Where(source => source.HeadNs < endNs).MinBy(source => source.HeadNs) is { } first)
        {
            Arrived next = first.Waiting.Dequeue();
            bool isStale = next.Measurement is ImageMeasurement && _deltas.Count > 1 && !_isComplete
                && now - Math.Max(delta.ArrivalNs, next.ArrivalNs) > 2 * _patienceNs;
            Shed += isStale ? 1 : 0;
            if (!isStale && next.Measurement.TimeNs + first.OffsetNs >= _startNs)
            {
                return next;
            }
        }

        return _deltas.Dequeue();
    }

    private void Change(Action change)
    {
        lock (_deltas)
        {
            change();
            Monitor.PulseAll(_deltas);
        }
    }

    /// <summary>One sensor's way into the merger.</summary>
    public sealed class Source
    {
        private readonly LiveMerger _merger;

        internal Source(LiveMerger merger, long offsetNs) => (_merger, OffsetNs) = (merger, offsetNs);

        /// <summary>The merger's clock, by which the sensor stamps its measurements.</summary>
        public long NowNs => _merger._nowNs();

        /// <summary>How many measurements it has given.</summary>
        public long Count { get; private set; }

        internal Queue<Arrived> Waiting { get; } = [];

        internal long OffsetNs { get; }

        internal long? NextNs { get; private set; }

        internal long HeadNs => Waiting.TryPeek(out Arrived head) ? head.Measurement.TimeNs : long.MaxValue;

        /// <summary>Takes the sensor's next measurement. Stamps must rise.</summary>
        /// <param name="nextNs">The earliest stamp that the one after can have; null if stamps are times of arrival.</param>
        public void Add(Measurement measurement, long? nextNs) => _merger.Change(() =>
        {
            (NextNs, Count) = (nextNs, Count + 1);
            if (measurement.TimeNs < _merger._releasedNs)
            {
                _merger.Late++;
                return;
            }

            Waiting.Enqueue(new(measurement, _merger._nowNs()));
            if (Waiting.Count > MostWaiting)
            {
                Waiting.Dequeue();
                _merger.Shed += _merger._startNs is null ? 0 : 1;
            }
        });
    }
}
