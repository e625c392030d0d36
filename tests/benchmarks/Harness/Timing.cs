using System.Diagnostics;

namespace Midpoint.Benchmarks;

/// <summary>Times code by its quickest repetition, which other load on the machine disturbs least.</summary>
internal static class Timing
{
    /// <summary>The seconds and the allocated bytes of one call, from batches of about a millisecond.</summary>
    public static (double Seconds, double Bytes) Of(Action action, double budgetSeconds = 1.5)
    {
        (double Seconds, double Bytes) best = (double.MaxValue, double.MaxValue);
        long start = Stopwatch.GetTimestamp();
        for (int calls = 1, batch = 0; batch < 5 || Stopwatch.GetElapsedTime(start).TotalSeconds < budgetSeconds; batch++)
        {
            long bytes = GC.GetAllocatedBytesForCurrentThread(), before = Stopwatch.GetTimestamp();
            for (int call = 0; call < calls; call++)
            {
                action();
            }

            double seconds = Since(before);
            bytes = GC.GetAllocatedBytesForCurrentThread() - bytes;
            best = (Math.Min(best.Seconds, seconds / calls), Math.Min(best.Bytes, (double)bytes / calls));
            calls *= seconds < 1e-3 ? 2 : 1;
        }

        return best;
    }

    /// <summary>The seconds since a <see cref="Stopwatch.GetTimestamp"/>.</summary>
    public static double Since(long timestamp) => (double)(Stopwatch.GetTimestamp() - timestamp) / Stopwatch.Frequency;

    /// <summary>For a sequence of steps that is repeated: each step's quickest time.</summary>
    public static double[] Quickest(IEnumerable<double[]> passes) => passes.Aggregate((a, b) => [.. a.Zip(b, Math.Min)]);

    public static double Percentile(IEnumerable<double> values, double percent)
    {
        double[] sorted = [.. values.Order()];
        return sorted[(int)Math.Round(percent / 100 * (sorted.Length - 1))];
    }
}
