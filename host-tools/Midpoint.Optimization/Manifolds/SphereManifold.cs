using Midpoint.Geometry;

namespace Midpoint.Optimization;

/// <summary>Unit vectors in three dimensions. A step is an arc, in radians along the two axes of <see cref="Basis"/>.</summary>
public sealed class SphereManifold : Manifold
{
    private SphereManifold()
        : base(3, 2)
    {
    }

    /// <summary>The one instance.</summary>
    public static SphereManifold Instance { get; } = new();

    /// <summary>The directions in which the two components of a step move a unit vector.</summary>
    public static (Vector3D First, Vector3D Second) Basis(Vector3D direction)
    {
        Vector3D first = direction.AnyPerpendicular();
        return (first, direction.Cross(first));
    }

    /// <inheritdoc/>
    public override void Plus(ReadOnlySpan<double> x, ReadOnlySpan<double> delta, Span<double> result)
    {
        var direction = Vector3D.Read(x);
        var (first, second) = Basis(direction);
        (Rotation.Exp(second * delta[0] - first * delta[1]) * direction).Normalized().Write(result);
    }

    /// <inheritdoc/>
    public override void Minus(ReadOnlySpan<double> y, ReadOnlySpan<double> x, Span<double> delta)
    {
        var direction = Vector3D.Read(x);
        var (first, second) = Basis(direction);
        Vector3D arc = Rotation.Between(direction, Vector3D.Read(y)).Log();
        (delta[0], delta[1]) = (arc.Dot(second), -arc.Dot(first));
    }
}
