using Midpoint.Calibration.Planar;
using Midpoint.Calibration.Targets;

namespace Midpoint.Calibration.Detection;

/// <summary>
/// Spreads from some corners over all of a target that is in view. Each corner is predicted by a homography of those around it,
/// which follows any smooth lens, and is then located and checked in the image.
/// </summary>
internal sealed class LatticeGrower(CalibrationTarget target, CornerRefiner refiner, Saddle[] saddles)
{
    /// <summary>In nodes: how far away the corners are that predict another.</summary>
    private const int Reach = 3;

    /// <summary>How far a corner may be from its prediction, in the target's corner radii.</summary>
    private const double MostMiss = 0.75;

    /// <summary>The map from the target to the image around a node, if enough corners are known there.</summary>
    public static Homography? Around(Node node, Dictionary<Node, Point2> known, CalibrationTarget target)
    {
        List<Homography.Match> matches = [];
        for (int row = -Reach; row <= Reach; row++)
        {
            for (int column = -Reach; column <= Reach; column++)
            {
                Node other = node.Moved(column, row);
                if (known.TryGetValue(other, out Point2 pixel))
                {
                    double spread = 1 + column * column + row * row;
                    matches.Add(new(target.Position(other), pixel, 1 / (spread * spread)));
                }
            }
        }

        return matches.Count >= node.Square.Length ? Homography.Fit(matches) : null;
    }

    /// <param name="seeds">Rough positions of whole squares.</param>
    /// <param name="mayHold">Whether a node can be on the target.</param>
    public Dictionary<Node, Point2> Grow(Dictionary<Node, Point2> seeds, Func<Node, bool> mayHold)
    {
        Dictionary<Node, Point2> known = [];
        foreach (Node node in seeds.Keys)
        {
            if (Locate(node, seeds) is { } pixel)
            {
                known[node] = pixel;
            }
        }

        // A node that fails is tried again whenever it gains a neighbour.
        Queue<Node> open = new(known.Keys.SelectMany(node => node.Neighbours));
        while (open.Count > 0)
        {
            Node node = open.Dequeue();
            if (!known.ContainsKey(node) && mayHold(node) && Locate(node, known) is { } pixel)
            {
                known[node] = pixel;
                Array.ForEach(node.Neighbours, open.Enqueue);
            }
        }

        // A corner of no whole square may be a chance pattern beside the target.
        return known.Keys.Where(node => node.Square.All(known.ContainsKey)).SelectMany(node => node.Square).Distinct()
            .ToDictionary(node => node, node => known[node]);
    }

    private Point2? Locate(Node node, Dictionary<Node, Point2> known)
    {
        if (Around(node, known, target) is not { } imageFromTarget)
        {
            return null;
        }

        Point2 predicted = imageFromTarget.Map(target.Position(node));
        LocalFrame frame = imageFromTarget.FrameAt(target.Position(node), target.CornerRadius);
        bool IsExpected(Point2 pixel) => frame.Coordinates(pixel - predicted).Length < MostMiss;

        bool isFacing = frame.AxisX.Cross(frame.AxisY) < 0;
        Point2 start = DarkQuads.Near(predicted, frame.AxisX.Length + frame.AxisY.Length, saddles)
            .FirstOrDefault(IsExpected, predicted);
        Point2? corner = isFacing ? refiner.Refine(start, frame, node.IsDarkAhead) : null;
        return corner is { } found && IsExpected(found) ? found : null;
    }
}
