using Midpoint.Geometry;

namespace Midpoint.Estimation.Loops.Graph;

/// <summary>How uncertain a relative pose is. Along a chain of them it adds up.</summary>
/// <param name="Position">The variance on each axis, in m².</param>
/// <param name="Yaw">In rad².</param>
/// <param name="Path">The distance travelled, in metres, which bounds the errors that do not average out.</param>
internal readonly record struct Drift(double Position, double Yaw, double Path)
{
    /// <summary>Between poses that nothing joins.</summary>
    public static Drift Unknown => new(double.PositiveInfinity, double.PositiveInfinity, double.PositiveInfinity);

    /// <summary>The largest error of position that this much drift could explain.</summary>
    public double PositionLimit => 0.1 + 0.025 * Path + 3 * Math.Sqrt(Position);

    public double YawLimit => 0.03 + 0.001 * Path + 3 * Math.Sqrt(Yaw);

    public static Drift operator *(in Drift a, double share) => new(a.Position * share, a.Yaw * share, a.Path * share);

    public static Drift operator +(in Drift a, in Drift b) => new(a.Position + b.Position, a.Yaw + b.Yaw, a.Path + b.Path);
}

/// <summary>A measurement of one node's pose in the frame of another.</summary>
/// <param name="Drift">The error that adds up along a chain of edges, and so weights this one.</param>
/// <param name="Scatter">
/// The error of recognising its two places. The edges before and after have the same errors with the opposite sign, so they
/// count only in judging whether this one is wrong. Zero for an edge of odometry alone.
/// </param>
internal readonly record struct Edge(int From, int To, YawPose Measured, Drift Drift, Drift Scatter = default)
{
    /// <summary>Whether it rests on recognising a place, and so may be wholly wrong.</summary>
    public bool IsLoop => Scatter.Position > 0;

    /// <summary>
    /// A loop that no solve has seen is far from its nodes just because it is news, and gets a fair hearing first.
    /// </summary>
    public bool IsNew { get; init; }

    public Edge Reversed() => this with { From = To, To = From, Measured = Measured.Inverse() };

    /// <summary>
    /// The error of position in the graph's frame, which for equal axes weighs as it does in the node's, and of yaw.
    /// </summary>
    public (Vector3D Position, double Yaw) Residual(in YawPose from, in YawPose to) =>
        (to.Position - from * Measured.Position, YawPose.Wrap(to.Yaw - from.Yaw - Measured.Yaw));

    public double ChiSquare(in YawPose from, in YawPose to)
    {
        (Vector3D position, double yaw) = Residual(from, to);
        return position.SquaredLength / (Drift.Position + Scatter.Position) + yaw * yaw / (Drift.Yaw + Scatter.Yaw);
    }
}
