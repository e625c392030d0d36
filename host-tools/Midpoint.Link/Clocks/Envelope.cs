namespace Midpoint.Link;

/// <summary>
/// The last minute of points that all lie on or above an unknown line, thinned to the lowest of each quarter second.
/// </summary>
internal sealed class Envelope
{
    private const double Bucket = 0.25, Window = 60;

    private readonly List<(double X, double Y)> points = [], hull = [];

    public int Count => points.Count;

    public double Span => points[^1].X - points[0].X;

    public void Add(double x, double y)
    {
        if (points.Count == 0 || Math.Floor(x / Bucket) > Math.Floor(points[^1].X / Bucket))
        {
            points.Add((x, y));
        }
        else if (y < points[^1].Y && Math.Floor(x / Bucket) == Math.Floor(points[^1].X / Bucket))
        {
            points[^1] = (x, y);
        }
    }

    public void DropOld(double nowX) => points.RemoveAll(point => point.X < nowX - Window);

    /// <summary>
    /// The slope of the highest line that no point is under: the lower hull's edge at the middle. Needs two points.
    /// </summary>
    /// <param name="steepest">Steeper ends of the hull are a backlog, and count for nothing.</param>
    public double Slope(double steepest)
    {
        static double Between((double X, double Y) a, (double X, double Y) b) => (b.Y - a.Y) / (b.X - a.X);

        hull.Clear();
        foreach (var point in points)
        {
            while (hull.Count >= 2 && Between(hull[^2], hull[^1]) >= Between(hull[^1], point))
            {
                hull.RemoveAt(hull.Count - 1);
            }

            hull.Add(point);
        }

        while (hull.Count >= 2 && Between(hull[^2], hull[^1]) > steepest)
        {
            hull.RemoveAt(hull.Count - 1);
        }

        while (hull.Count >= 2 && Between(hull[0], hull[1]) < -steepest)
        {
            hull.RemoveAt(0);
        }

        double middle = (hull[0].X + hull[^1].X) / 2;
        int right = hull.FindIndex(point => point.X > middle);
        return right < 1 ? 0 : Between(hull[right - 1], hull[right]);
    }

    /// <summary>The value at x = 0 of the highest line of this slope that no point is under.</summary>
    public double Intercept(double slope) => points.Min(point => point.Y - slope * point.X);

    /// <summary>
    /// How far above that line three quarters of the points stay. Unlike a mean, it ignores a stall too short to bend the slope.
    /// </summary>
    public double UsualExcess(double slope)
    {
        Span<double> heights = stackalloc double[points.Count];
        for (int i = 0; i < heights.Length; i++)
        {
            heights[i] = points[i].Y - slope * points[i].X;
        }

        heights.Sort();
        return heights[heights.Length * 3 / 4] - heights[0];
    }
}
