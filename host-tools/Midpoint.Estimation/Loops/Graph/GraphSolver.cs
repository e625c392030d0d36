using System.Runtime.Intrinsics;
using Midpoint.Geometry;

namespace Midpoint.Estimation.Loops.Graph;

/// <summary>
/// Solves a pose graph in position and yaw by Gauss-Newton. Loops are weighted by dynamic covariance scaling, under which the
/// pull of one that disagrees with the rest fades to nothing: Agarwal, Tipaldi, Spinello, Stachniss and Burgard, "Robust Map
/// Optimization using Dynamic Covariance Scaling", 2013.
/// </summary>
internal static class GraphSolver
{
    private const int MostIterations = 12;

    /// <summary>For this many iterations a new loop has its full weight.</summary>
    private const int UnweightedIterations = 2;

    private const double Damping = 1e-6, AnchorWeight = 1e14;

    /// <summary>The chi-square up to which a loop has its full weight.</summary>
    private const double Trusted = 20;

    /// <summary>A step under this, in metres or radians, ends the solve.</summary>
    private const double Tolerance = 2e-3;

    /// <summary>Moves the poses to fit the edges.</summary>
    /// <param name="anchors">The nodes that stay where they are: at least one in each connected part.</param>
    public static void Solve(Span<YawPose> poses, ReadOnlySpan<Edge> edges, ReadOnlySpan<int> anchors)
    {
        var system = new SparseSystem(poses.Length, edges);
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            system.Clear();
            for (int node = 0; node < poses.Length; node++)
            {
                system.Diagonal(node) = Block4.Diagonal(Damping, Damping);
            }

            foreach (int anchor in anchors)
            {
                system.Diagonal(anchor) = Block4.Diagonal(AnchorWeight, AnchorWeight);
            }

            foreach (ref readonly Edge edge in edges)
            {
                Add(system, edge, poses[edge.From], poses[edge.To],
                    isRobust: edge.IsLoop && !(edge.IsNew && iteration < UnweightedIterations));
            }

            system.Solve();
            double largest = 0;
            for (int node = 0; node < poses.Length; node++)
            {
                Vector256<double> step = system.Right(node);
                poses[node] =
                    new(poses[node].Position + new Vector3D(step[0], step[1], step[2]), YawPose.Wrap(poses[node].Yaw + step[3]));
                largest = Math.Max(largest, Vector256.Dot(step, step));
            }

            if (largest < Tolerance * Tolerance && iteration >= UnweightedIterations)
            {
                return;
            }
        }
    }

    /// <summary>The derivative of an edge's residual by its first node, negated. By its second node it is the identity.</summary>
    internal static Block4 Lever(in Edge edge, in YawPose from)
    {
        Vector3D arm = YawPose.Turn(edge.Measured.Position, from.Yaw);
        return Block4.Identity with { Row0 = Vector256.Create(1, 0, 0, -arm.Y), Row1 = Vector256.Create(0, 1, 0, arm.X) };
    }

    private static void Add(SparseSystem system, in Edge edge, in YawPose from, in YawPose to, bool isRobust)
    {
        (Vector3D position, double yaw) = edge.Residual(from, to);
        double scale = isRobust ? Math.Min(1, 2 * Trusted / (Trusted + edge.ChiSquare(from, to))) : 1;
        Block4 weight = Block4.Diagonal(scale * scale / edge.Drift.Position, scale * scale / edge.Drift.Yaw);
        Block4 lever = Lever(edge, from), weighted = lever.Transposed() * weight;
        var residual = Vector256.Create(position.X, position.Y, position.Z, yaw);
        system.Diagonal(edge.From) += weighted * lever;
        system.Diagonal(edge.To) += weight;
        system.Add(edge.From, edge.To, default(Block4) - weighted);
        system.Right(edge.From) += weighted * residual;
        system.Right(edge.To) -= weight * residual;
    }
}
