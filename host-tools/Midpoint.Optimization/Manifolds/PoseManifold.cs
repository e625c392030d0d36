using Midpoint.Geometry;

namespace Midpoint.Optimization;

/// <summary>
/// Poses, held as a position and a quaternion (x, y, z, qw, qx, qy, qz). A step (dp, dθ) gives p + dp and R Exp(dθ).
/// </summary>
public sealed class PoseManifold : Manifold
{
    private PoseManifold()
        : base(7, 6)
    {
    }

    /// <summary>The one instance.</summary>
    public static PoseManifold Instance { get; } = new();

    /// <summary>The pose that seven values hold.</summary>
    public static Pose Read(ReadOnlySpan<double> values) => new(RotationManifold.Read(values[3..]), Vector3D.Read(values));

    /// <summary>Stores a pose in seven values.</summary>
    public static void Write(in Pose pose, Span<double> values)
    {
        pose.Position.Write(values);
        RotationManifold.Write(pose.Rotation, values[3..]);
    }

    /// <summary>A new block that holds a pose.</summary>
    public static ParameterBlock CreateBlock(in Pose pose)
    {
        var block = new ParameterBlock(Instance);
        Write(pose, block.Values);
        return block;
    }

    /// <inheritdoc/>
    public override void Plus(ReadOnlySpan<double> x, ReadOnlySpan<double> delta, Span<double> result)
    {
        (Vector3D.Read(x) + Vector3D.Read(delta)).Write(result);
        RotationManifold.Instance.Plus(x[3..], delta[3..], result[3..]);
    }

    /// <inheritdoc/>
    public override void Minus(ReadOnlySpan<double> y, ReadOnlySpan<double> x, Span<double> delta)
    {
        (Vector3D.Read(y) - Vector3D.Read(x)).Write(delta);
        RotationManifold.Instance.Minus(y[3..], x[3..], delta[3..]);
    }
}
