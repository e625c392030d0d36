using Midpoint.Geometry;
using Midpoint.Geometry.Dense;

namespace Midpoint.Calibration.Planar;

/// <summary>A projective map from one plane to another.</summary>
internal readonly record struct Homography(Matrix3D Matrix)
{
    private const int Unknowns = 8;

    /// <summary>Makes the map affine in any direction in which the points do not show its perspective.</summary>
    private const double PerspectiveRidge = 1e-6;

    /// <summary>The weighted direct linear transform, on normalised points. Null if the points lie on a line.</summary>
    /// <remarks>Hartley and Zisserman, "Multiple View Geometry in Computer Vision", 2nd edition, sections 4.1 and 4.4.</remarks>
    public static Homography? Fit(IReadOnlyList<Match> matches)
    {
        Matrix3D normalFrom = Normalizer(matches, match => match.From), normalTo = Normalizer(matches, match => match.To);
        var system = new DenseMatrix(Unknowns, Unknowns + 1);
        double weights = 0;
        foreach (Match match in matches)
        {
            var (x, y) = new Homography(normalFrom).Map(match.From);
            var (u, v) = new Homography(normalTo).Map(match.To);
            system.AddEquation([x, y, 1, 0, 0, 0, -u * x, -u * y, u], match.Weight);
            system.AddEquation([0, 0, 0, x, y, 1, -v * x, -v * y, v], match.Weight);
            weights += match.Weight;
        }

        system[Unknowns - 2, Unknowns - 2] += PerspectiveRidge * weights;
        system[Unknowns - 1, Unknowns - 1] += PerspectiveRidge * weights;
        Span<double> entries = [0, 0, 0, 0, 0, 0, 0, 0, 1];
        return system.TrySolve(entries[..Unknowns])
            ? new Homography(normalTo.Inverse() * Matrix3D.Read(entries, 3) * normalFrom)
            : null;
    }

    public Point2 Map(Point2 point)
    {
        Vector3D mapped = Matrix * new Vector3D(point.X, point.Y, 1);
        return new(mapped.X / mapped.Z, mapped.Y / mapped.Z);
    }

    /// <summary>What steps of some length along the two axes become, around a point.</summary>
    public LocalFrame FrameAt(Point2 point, double length) => new(
        Map(point + new Point2(length / 2, 0)) - Map(point - new Point2(length / 2, 0)),
        Map(point + new Point2(0, length / 2)) - Map(point - new Point2(0, length / 2)));

    private static Matrix3D Normalizer(IReadOnlyList<Match> matches, Func<Match, Point2> side)
    {
        Point2 mean = matches.Aggregate(default(Point2), (sum, match) => sum + side(match)) * (1.0 / matches.Count);
        double scale = matches.Count / matches.Sum(match => (side(match) - mean).Length);
        return new(new(scale, 0, -scale * mean.X), new(0, scale, -scale * mean.Y), Vector3D.UnitZ);
    }

    internal readonly record struct Match(Point2 From, Point2 To, double Weight = 1);
}
