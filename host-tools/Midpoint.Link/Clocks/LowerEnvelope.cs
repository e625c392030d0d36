namespace Midpoint.Link.Clocks;

/// <summary>
/// The last minute of points that all lie on or above an unknown line, thinned to the lowest of each quarter second.
/// </summary>
internal sealed class LowerEnvelope
{
    private const double BucketSeconds = 0.25, WindowSeconds = 60;

    private readonly List<(double X, double Y)> _points = [], _hull = [];

    public int Count => _points.Count;

    public double Span => _points[^1].X - _points[0].X;

    public void Add(double x, double y)
    {
        if (_points.Count == 0 || Math.Floor(x / BucketSeconds) > Math.Floor(_points[^1].X / BucketSeconds))
        {
            _points.Add((x, y));
        }
        else if (y < _points[^1].Y && Math.Floor(x / BucketSeconds) == Math.Floor(_points[^1].X / BucketSeconds))
        {
            _points[^1] = (x, y);
        }
    }

    public void DropOld(double nowX) => _points.RemoveAll(point => point.X < nowX - WindowSeconds);

    /// <summary>
    /// The slope of the highest line that no point is under: the lower hull's edge at the middle. Needs two points.
    /// </summary>
    /// <param name="steepest">Steeper ends of the hull are a backlog, and count for nothing.</param>
    public double Slope(double steepest)
    {
        static double SlopeBetween((double X, double Y) a, (double X, double Y) b) => (b.Y - a.Y) / (b.X - a.X);

        // Andrew's monotone chain: the points are in order of x already.
        _hull.Clear();
        foreach (var point in _points)
        {
            while (_hull.Count >= 2 && SlopeBetween(_hull[^2], _hull[^1]) >= SlopeBetween(_hull[^1], point))
            {
                _hull.RemoveAt(_hull.Count - 1);
            }

            _hull.Add(point);
        }

        while (_hull.Count >= 2 && SlopeBetween(_hull[^2], _hull[^1]) > steepest)
        {
            _hull.RemoveAt(_hull.Count - 1);
        }

        while (_hull.Count >= 2 && SlopeBetween(_hull[0], _hull[1]) < -steepest)
        {
            _hull.RemoveAt(0);
        }

        double middle = (_hull[0].X + _hull[^1].X) / 2;
        int right = _hull.FindIndex(point => point.X > middle);
        return right < 1 ? 0 : SlopeBetween(_hull[right - 1], _hull[right]);
    }

    /// <summary>The value at x = 0 of the highest line of this slope that no point is under.</summary>
    public double Intercept(double slope) => _points.Min(point => point.Y - slope * point.X);

    /// <summary>
    /// How far above that line three quarters of the points stay. Unlike a mean, it ignores a stall too short to bend the slope.
    /// </summary>
    public double UsualExcess(double slope)
    {
        Span<double> heights = stackalloc double[_points.Count];
        for (int i = 0; i < heights.Length; i++)
        {
            heights[i] = _points[i].Y - slope * _points[i].X;
        }

        heights.Sort();
        return heights[heights.Length * 3 / 4] - heights[0];
    }
}
