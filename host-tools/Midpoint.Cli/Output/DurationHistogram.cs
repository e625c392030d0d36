namespace Midpoint.Cli.Output;

/// <summary>The mean and the percentiles of any number of durations, in fixed memory. Percentiles are up to 1 % high.</summary>
internal sealed class DurationHistogram
{
    private const double ShortestMs = 1e-3;
    private const double BinRatio = 1.01;

    private readonly long[] _bins = new long[2000];
    private double _totalMs;

    public long Count { get; private set; }

    public double MeanMs => Count == 0 ? 0 : _totalMs / Count;

    public void Add(TimeSpan duration)
    {
        double ms = duration.TotalMilliseconds;
        _bins[(int)Math.Clamp(Math.Ceiling(Math.Log(ms / ShortestMs, BinRatio)), 0, _bins.Length - 1)]++;
        _totalMs += ms;
        Count++;
    }

    public double PercentileMs(double percent)
    {
        long seen = 0;
        return Count == 0
            ? 0
            : ShortestMs * Math.Pow(BinRatio, Array.FindIndex(_bins, count => (seen += count) * 100 >= percent * Count));
    }
}
