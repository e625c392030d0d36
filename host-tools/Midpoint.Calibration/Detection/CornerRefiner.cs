using Midpoint.Calibration.Planar;
using Midpoint.Geometry.Dense;

namespace Midpoint.Calibration.Detection;

/// <summary>
/// Locates a corner as the point c about which the image is most nearly symmetric. It minimises the sum over offsets d of
/// (I(c + d) − I(c − d) − (g·d)(I(c + d) + I(c − d)))², where g allows for uneven light. Blur, perspective and the spreading of
/// ink or of light all keep that symmetry.
/// </summary>
/// <remarks>
/// After Schöps et al., "Why Having 10,000 Parameters in Your Camera Model is Better Than Twelve", 2020.
/// </remarks>
/// <param name="stride">The pixels between samples: more than one for a large or blurred image.</param>
internal sealed class CornerRefiner(Raster smooth, int stride)
{
    /// <summary>In samples. A wider window would see the edges curve.</summary>
    private const int Reach = 11;

    private const int Centre = Reach + 1, Side = 2 * Centre + 1, MostIterations = 20, Unknowns = 4, FewestPairs = 8;

    /// <summary>In samples.</summary>
    private const double Tolerance = 2e-3, LongestStep = 2, LeastClearance = 4;

    /// <summary>Correlations: of the window with itself turned, and with an ideal corner.</summary>
    private const double LeastSymmetry = 0.8, LeastLikeness = 0.6;

    private readonly double[] _patch = new double[Side * Side];
    private readonly List<Offset> _window = [];
    private readonly DenseMatrix _system = new();

    /// <summary>Null if there is no such corner near the start.</summary>
    /// <param name="frame">The window's radii along the target's axes.</param>
    public Point2? Refine(Point2 start, LocalFrame frame, bool isDarkAhead)
    {
        double clearance = smooth.Clearance(start) / stride;
        if (!(clearance >= LeastClearance))
        {
            return null;
        }

        int extent = ShapeWindow(frame, Math.Min(Reach, clearance));
        Point2 corner = start;
        for (int iteration = 0; iteration < MostIterations && _window.Count >= FewestPairs; iteration++)
        {
            Sample(corner, extent + 1);
            if (Step() is not { } step)
            {
                return null;
            }

            corner += step * (stride * Math.Min(1, LongestStep / step.Length));
            if (step.Length < Tolerance)
            {
                return IsCorner(isDarkAhead) ? corner : null;
            }
        }

        return null;
    }

    /// <summary>Lists one of each pair of opposite offsets, and returns the farthest row or column that they reach.</summary>
    private int ShapeWindow(LocalFrame frame, double reach)
    {
        _window.Clear();
        int extent = 0;
        for (int v = 0; v <= Reach; v++)
        {
            for (int u = v == 0 ? 1 : -Reach; u <= Reach; u++)
            {
                Point2 onTarget = frame.Coordinates(new Point2(u, v) * stride);
                double weight = 1 - Math.Max(onTarget.SquaredLength, (u * u + v * v) / (reach * reach));
                if (weight > 0)
                {
                    _window.Add(new(u, v, weight, Math.Sign(onTarget.X * onTarget.Y)));
                    extent = Math.Max(extent, Math.Max(Math.Abs(u), v));
                }
            }
        }

        return extent;
    }

    private void Sample(Point2 corner, int extent)
    {
        for (int v = -extent; v <= extent; v++)
        {
            for (int u = -extent; u <= extent; u++)
            {
                _patch[(Centre + v) * Side + Centre + u] = smooth.At(corner + new Point2(u, v) * stride);
            }
        }
    }

    /// <summary>One step of Gauss-Newton, in samples.</summary>
    private Point2? Step()
    {
        _system.Reset(Unknowns, Unknowns + 1);
        foreach (Offset offset in _window)
        {
            int ahead = offset.Ahead, behind = offset.Behind;
            double byU = (_patch[ahead + 1] - _patch[ahead - 1] - _patch[behind + 1] + _patch[behind - 1]) / 2;
            double byV = (_patch[ahead + Side] - _patch[ahead - Side] - _patch[behind + Side] + _patch[behind - Side]) / 2;
            double sum = _patch[ahead] + _patch[behind];
            _system.AddEquation([byU, byV, offset.U * sum, offset.V * sum, _patch[behind] - _patch[ahead]], offset.Weight);
        }

        Span<double> solution = stackalloc double[Unknowns];
        bool isSolved = _system.TrySolve(solution);
        return isSolved ? new Point2(solution[0], solution[1]) : null;
    }

    private bool IsCorner(bool isDarkAhead)
    {
        double weights = _window.Sum(offset => offset.Weight);
        double mean = _window.Sum(offset => offset.Weight * (_patch[offset.Ahead] + _patch[offset.Behind]) / 2) / weights;
        double meanQuadrant = _window.Sum(offset => offset.Weight * offset.Quadrant) / weights;
        double variance = 0, symmetry = 0, likeness = 0;
        foreach (Offset offset in _window)
        {
            double ahead = _patch[offset.Ahead] - mean, behind = _patch[offset.Behind] - mean;
            variance += offset.Weight * (ahead * ahead + behind * behind) / 2;
            symmetry += offset.Weight * ahead * behind;
            likeness += offset.Weight * offset.Quadrant * (ahead + behind) / 2;
        }

        double idealVariance = weights * (1 - meanQuadrant * meanQuadrant);
        return symmetry > LeastSymmetry * variance
            && (isDarkAhead ? -likeness : likeness) > LeastLikeness * Math.Sqrt(variance * idealVariance);
    }

    /// <param name="Quadrant">1 in the target's first and third quadrants, and -1 in the others.</param>
    private readonly record struct Offset(int U, int V, double Weight, int Quadrant)
    {
        public int Ahead => (Centre + V) * Side + Centre + U;

        public int Behind => (Centre - V) * Side + Centre - U;
    }
}
