namespace Midpoint.Fusion;

/// <summary>The mean and the percentiles of any number of durations, in fixed memory. Percentiles are up to 1 % high.</summary>
public sealed class DurationHistogram
{
    private const double ShortestMs = 1e-3;
    private const double BinRatio = 1.01;

    // From a microsecond to seven minutes, each bin 1 % above the one before.
    private readonly long[] _bins = new long[2000];
    private double _totalMs;

    /// <summary>How many durations there are.</summary>
    public long Count { get; private set; }

    /// <summary>Their mean in milliseconds; 0 if there are none.</summary>
    public double MeanMs => Count == 0 ? 0 : _totalMs / Count;

    /// <summary>Counts one more.</summary>
    public void Add(TimeSpan duration)
    {
        double ms = duration.TotalMilliseconds;
        _bins[(int)Math.Clamp(Math.Ceiling(Math.Log(ms / ShortestMs, BinRatio)), 0, _bins.Length - 1)]++;
        _totalMs += ms;
        Count++;
    }

    /// <summary>The milliseconds that so many percent of the durations do not exceed; 0 if there are none.</summary>
    public double PercentileMs(double percent)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(percent);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(percent, 100);
        int bin = 0;
        for (long seen = _bins[0]; seen * 100 < percent * Count; seen += _bins[bin])
        {
            bin++;
        }

        return Count == 0 ? 0 : ShortestMs * Math.Pow(BinRatio, bin);
    }
}
