using Midpoint.Geometry;

namespace Midpoint.Recordings.Calibrating;

/// <summary>A fit of σ²(τ) = N²/τ + F² + K²τ/3 to an Allan variance: white noise, a flicker floor and a random walk.</summary>
/// <remarks>
/// The terms are those of IEEE Std 952-1997, annex C: angle or velocity random walk, bias instability, and rate random walk.
/// </remarks>
/// <param name="RandomWalk">K where the log shows it, and otherwise the largest K that the curve's end allows.</param>
/// <param name="ShowsRandomWalk">Whether the walk stands clear of the other two terms well before the curve ends.</param>
internal readonly record struct NoiseFit(double Density, double RandomWalk, bool ShowsRandomWalk)
{
    /// <summary>Shorter times show the chip's low-pass filter more than its noise.</summary>
    private const double ShortestTau = 0.2;

    public static NoiseFit Of(IEnumerable<(double Tau, double Variance)> curve)
    {
        (double Tau, double Variance)[] points = [.. curve.Where(point => point.Tau >= ShortestTau * 0.99)];
        double[] expected = [.. points.Select(point => point.Variance)];
        Vector3D terms = default;
        for (int round = 0; round < 4; round++)
        {
            terms = Solve(points, expected);
            expected = [.. points.Select(point => Basis(point.Tau).Dot(terms))];
        }

        // At a tenth of the longest time there are 80 clusters, enough to know a variance to about a sixth.
        Vector3D basis = Basis(points[^1].Tau / 10);
        bool shows = terms.Z * basis.Z > terms.X * basis.X + terms.Y;
        return new NoiseFit(Math.Sqrt(terms.X),
            Math.Sqrt(shows ? terms.Z : Math.Max(expected[^1], points[^1].Variance) / Basis(points[^1].Tau).Z), shows);
    }

    private static Vector3D Basis(double tau) => new(1 / tau, 1, tau / 3);

    /// <summary>Least squares with no negative term, by trying each set of terms. A point's relative variance grows as τ.</summary>
    private static Vector3D Solve((double Tau, double Variance)[] points, double[] expected)
    {
        Matrix3D normal = default;
        Vector3D right = default;
        for (int i = 0; i < points.Length; i++)
        {
            Vector3D weighted = Basis(points[i].Tau) / (points[i].Tau * expected[i] * expected[i]);
            (normal, right) = (normal + Matrix3D.Outer(weighted, Basis(points[i].Tau)), right + weighted * points[i].Variance);
        }

        return Enumerable.Range(1, 7).Select(set => Matrix3D.Diagonal(set & 1, set >> 1 & 1, set >> 2))
            .Select(kept => kept * ((kept * normal * kept + (Matrix3D.Identity - kept)).Inverse() * (kept * right)))
            .Where(terms => terms is { X: >= 0, Y: >= 0, Z: >= 0 }).DefaultIfEmpty().MaxBy(terms => terms.Dot(right));
    }
}
