namespace Midpoint.Estimation.Screening;

/// <summary>What the intervals between stamps show by themselves. Stamps that jitter hardly ever repeat an interval.</summary>
internal sealed class StampRhythm
{
    /// <summary>Intervals that differ by less than this share are equal.</summary>
    private const double Tolerance = 0.005;

    /// <summary>Stamps are crisp when this share of the intervals equals one of the three before.</summary>
    private const double CrispShare = 0.55;

    private const int Memory = 200, LeastIntervals = 5;

    /// <summary>For so many frames a beat outlasts the last four equal intervals.</summary>
    private const int BeatMemory = 8;

    /// <summary>Newest first.</summary>
    private readonly long[] _intervals = new long[4];
    private long? _lastNs;
    private int _count, _framesOffBeat;
    private double _crispness;

    public bool IsCrisp => _count < LeastIntervals || _crispness > CrispShare;

    /// <summary>Whether the last two intervals differ.</summary>
    public bool IsUneven => Math.Min(_intervals[0], _intervals[1]) > 0
        && Math.Abs(_intervals[0] - _intervals[1]) > 2 * Tolerance * _intervals[0];

    /// <summary>The interval that the stamps have lately kept to, if any.</summary>
    public long? SteadyIntervalNs { get; private set; }

    public long IntervalNs(int framesAgo) => _intervals[framesAgo];

    public void Add(long stampNs)
    {
        long? lastNs = _lastNs;
        _lastNs = stampNs;
        if (stampNs - lastNs is not long intervalNs)
        {
            return;
        }

        int equals = 0;
        for (int i = _intervals.Length - 1; i > 0; i--)
        {
            _intervals[i] = _intervals[i - 1];
            equals += Math.Abs(_intervals[i] - intervalNs) < Tolerance * intervalNs ? 1 : 0;
        }

        _intervals[0] = intervalNs;
        _framesOffBeat = equals == _intervals.Length - 1 ? 0 : Math.Min(_framesOffBeat + 1, BeatMemory + 1);
        SteadyIntervalNs = _framesOffBeat == 0 ? intervalNs : _framesOffBeat <= BeatMemory ? SteadyIntervalNs : null;
        _crispness += _count == 0 ? 0 : ((equals > 0 ? 1 : 0) - _crispness) / _count;
        _count = Math.Min(_count + 1, Memory);
    }
}
