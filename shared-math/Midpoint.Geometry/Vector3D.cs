using System.Runtime.CompilerServices;

namespace Midpoint.Geometry;

/// <summary>A vector of three doubles.</summary>
public readonly record struct Vector3D(double X, double Y, double Z)
{
    /// <summary>(0, 0, 0).</summary>
    public static Vector3D Zero => default;

    /// <summary>(1, 0, 0).</summary>
    public static Vector3D UnitX => new(1, 0, 0);

    /// <summary>(0, 1, 0).</summary>
    public static Vector3D UnitY => new(0, 1, 0);

    /// <summary>(0, 0, 1).</summary>
    public static Vector3D UnitZ => new(0, 0, 1);

    /// <summary>The squared Euclidean length.</summary>
    public double SquaredLength => Dot(this);

    /// <summary>The Euclidean length.</summary>
    public double Length => Math.Sqrt(SquaredLength);

    /// <summary>Whether no component is infinite or NaN.</summary>
    public bool IsFinite => double.IsFinite(X) && double.IsFinite(Y) && double.IsFinite(Z);

    /// <summary>Component 0, 1 or 2.</summary>
    public double this[int axis] => axis switch
    {
        0 => X,
        1 => Y,
        2 => Z,
        _ => throw new ArgumentOutOfRangeException(nameof(axis)),
    };

    /// <summary>The sum.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector3D operator +(Vector3D a, Vector3D b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    /// <summary>The difference.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector3D operator -(Vector3D a, Vector3D b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    /// <summary>The opposite vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector3D operator -(Vector3D a) => new(-a.X, -a.Y, -a.Z);

    /// <summary>A multiple.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector3D operator *(Vector3D a, double scale) => new(a.X * scale, a.Y * scale, a.Z * scale);

    /// <summary>A multiple.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector3D operator *(double scale, Vector3D a) => a * scale;

    /// <summary>A fraction.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector3D operator /(Vector3D a, double divisor) => a * (1 / divisor);

    /// <summary>The first three values of a span.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector3D Read(ReadOnlySpan<double> values) => new(values[0], values[1], values[2]);

    /// <summary>The point at <paramref name="fraction"/> of the way from one vector to another.</summary>
    public static Vector3D Interpolate(Vector3D from, Vector3D to, double fraction) => from + (to - from) * fraction;

    /// <summary>Stores the components in the first three values of a span.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(Span<double> values)
    {
        values[2] = Z;
        values[1] = Y;
        values[0] = X;
    }

    /// <summary>The scalar product.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Dot(Vector3D other) => X * other.X + Y * other.Y + Z * other.Z;

    /// <summary>The vector product.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector3D Cross(Vector3D other) =>
        new(Y * other.Z - Z * other.Y, Z * other.X - X * other.Z, X * other.Y - Y * other.X);

    /// <summary>The unit vector in this direction. The length must not be zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector3D Normalized() => this / Length;

    /// <summary>Some unit vector at right angles to this one. The length must not be zero.</summary>
    public Vector3D AnyPerpendicular() => (Math.Abs(X) < 0.7 * Length ? UnitX : UnitY).Cross(this).Normalized();

    /// <summary>The angle to another vector, in radians from 0 to pi.</summary>
    public double AngleTo(Vector3D other) => Math.Atan2(Cross(other).Length, Dot(other));

    /// <inheritdoc/>
    public override string ToString() => FormattableString.Invariant($"({X:G6}, {Y:G6}, {Z:G6})");
}
