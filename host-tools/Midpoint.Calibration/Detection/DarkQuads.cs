using Midpoint.Calibration.Planar;

namespace Midpoint.Calibration.Detection;

/// <summary>Joins saddles into quadrilaterals that are dark inside their corners: a chessboard's squares, or tags.</summary>
internal static class DarkQuads
{
    /// <summary>The tangent of the angle by which a neighbour may lie off an edge.</summary>
    private const double MostDeviation = 0.3;

    /// <summary>The cosine of the angle between two saddles' views of the edge that they share.</summary>
    private const double LeastAlignment = 0.94;

    /// <summary>How far perspective may move the fourth corner from a parallelogram's, as a share of the shorter side.</summary>
    private const double MostSkew = 0.4;

    /// <summary>In pixels.</summary>
    private const double ShortestSide = 4;

    /// <summary>Those that begin at one saddle. Their corners run anticlockwise on the screen.</summary>
    /// <param name="choices">How many of the nearest saddles along each edge to try.</param>
    public static IEnumerable<Point2[]> At(Saddle origin, Saddle[] saddles, int choices)
    {
        foreach (int side in (int[])[1, -1])
        {
            // Dark and light change places from one corner to the next, and so do the first edge and the second.
            Point2[] firsts = Along(origin.Position, origin.FirstEdge * side, saddles, choices, isFirstEdge: false);
            Point2[] seconds = Along(origin.Position, origin.SecondEdge * side, saddles, choices, isFirstEdge: true);
            foreach (var (first, second) in firsts.SelectMany(_ => seconds, (first, second) => (first, second)))
            {
                double reach = MostSkew * Math.Min((first - origin.Position).Length, (second - origin.Position).Length);
                foreach (Point2 opposite in Near(first + second - origin.Position, reach, saddles).Take(choices))
                {
                    yield return [origin.Position, first, opposite, second];
                }
            }
        }
    }

    /// <summary>The saddles within a distance of a point, the nearest first.</summary>
    public static IEnumerable<Point2> Near(Point2 point, double reach, Saddle[] saddles)
    {
        List<Point2> near = [];
        foreach (Saddle saddle in saddles)
        {
            if ((saddle.Position - point).SquaredLength < reach * reach)
            {
                near.Add(saddle.Position);
            }
        }

        return near.OrderBy(position => (position - point).SquaredLength);
    }

    private static Point2[] Along(Point2 origin, Point2 edge, Saddle[] saddles, int choices, bool isFirstEdge)
    {
        List<Point2> found = [];
        foreach (Saddle saddle in saddles)
        {
            Point2 step = saddle.Position - origin;
            double ahead = step.Dot(edge);
            bool isOnEdge = ahead > ShortestSide && Math.Abs(step.Cross(edge)) < MostDeviation * ahead;
            if (isOnEdge && Math.Abs(step.Dot(isFirstEdge ? saddle.FirstEdge : saddle.SecondEdge)) > LeastAlignment * step.Length)
            {
                found.Add(saddle.Position);
            }
        }

        return [.. found.OrderBy(position => (position - origin).SquaredLength).Take(choices)];
    }
}
