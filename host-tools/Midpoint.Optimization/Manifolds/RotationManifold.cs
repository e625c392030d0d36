using Midpoint.Geometry;

namespace Midpoint.Optimization;

/// <summary>Rotations, held as a quaternion (w, x, y, z). A step dθ gives R Exp(dθ).</summary>
public sealed class RotationManifold : Manifold
{
    private RotationManifold()
        : base(4, 3)
    {
    }

    /// <summary>The one instance.</summary>
    public static RotationManifold Instance { get; } = new();

    /// <summary>The rotation that four values hold.</summary>
    public static Rotation Read(ReadOnlySpan<double> values) => Rotation.FromQuaternion(values[0], values[1], values[2], values[3]);

    /// <summary>Stores a rotation in four values.</summary>
    public static void Write(in Rotation rotation, Span<double> values) =>
        (values[0], values[1], values[2], values[3]) = (rotation.W, rotation.X, rotation.Y, rotation.Z);

    /// <inheritdoc/>
    public override void Plus(ReadOnlySpan<double> x, ReadOnlySpan<double> delta, Span<double> result) =>
        Write(Read(x) * Rotation.Exp(Vector3D.Read(delta)), result);

    /// <inheritdoc/>
    public override void Minus(ReadOnlySpan<double> y, ReadOnlySpan<double> x, Span<double> delta) =>
        (Read(x).Inverse() * Read(y)).Log().Write(delta);
}
