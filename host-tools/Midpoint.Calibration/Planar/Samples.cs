namespace Midpoint.Calibration.Planar;

internal static class Samples
{
    /// <summary>The upper median; NaN of nothing.</summary>
    public static double Median(this IEnumerable<double> values)
    {
        double[] sorted = [.. values];
        Array.Sort(sorted);
        return sorted.Length == 0 ? double.NaN : sorted[sorted.Length / 2];
    }

    public static double RootMeanSquare(this IEnumerable<Point2> errors) =>
        Math.Sqrt(errors.Select(error => error.SquaredLength).DefaultIfEmpty(double.NaN).Average());

    /// <summary>At most so many items, evenly spaced.</summary>
    public static T[] Spread<T>(this IReadOnlyList<T> items, int most)
    {
        int count = Math.Min(most, items.Count);
        return [.. Enumerable.Range(0, count).Select(i => items[i * items.Count / count])];
    }
}
