namespace Midpoint.Recordings.Common;

internal static class Statistics
{
    /// <summary>The value below which a fraction of the values lie; NaN when there are none.</summary>
    public static double Quantile(this IEnumerable<double> values, double fraction)
    {
        double[] sorted = [.. values];
        Array.Sort(sorted);
        return sorted.Length == 0 ? double.NaN : sorted[(int)(fraction * (sorted.Length - 1) + 0.5)];
    }

    public static double Median(this IEnumerable<double> values) => values.Quantile(0.5);
}
