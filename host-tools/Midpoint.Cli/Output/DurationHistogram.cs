namespace Midpoint.Cli.Output;

/// <summary>The mean and the percentiles of any number of durations, in fixed memory. Percentiles are up to 1 % high.</summary>
internal sealed class DurationHistogram
{
    private const double ShortestMs = 1e-3;
    private const double BinRatio = 1.01;

    private readonly long[] bins = new long[2000];
    private double totalMs;

    public long Count { get; private set; }

    public double MeanMs => Count == 0 ? 0 : totalMs / Count;

    public void Add(TimeSpan duration)
    {
        double ms = duration.TotalMilliseconds;
        bins[(int)Math.Clamp(Math.Ceiling(Math.Log(ms / ShortestMs, BinRatio)), 0, bins.Length - 1)]++;
        totalMs += ms;
        Count++;
    }

    public double PercentileMs(double percent)
    {
        long seen = 0;
        return Count == 0
            ? 0
            : ShortestMs * Math.Pow(BinRatio, Array.FindIndex(bins, count => (seen += count) * 100 >= percent * Count));
    }
}
