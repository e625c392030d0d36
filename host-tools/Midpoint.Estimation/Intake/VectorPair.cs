using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Midpoint.Geometry;

namespace Midpoint.Estimation.Intake;

/// <summary>
/// A 2x3 matrix as two vectors side by side, one for a pixel's u and one for its v, so that both rows cost as much as
/// one.
/// </summary>
internal readonly struct VectorPair(Vector128<double> x, Vector128<double> y, Vector128<double> z)
{
    public readonly Vector128<double> X = x, Y = y, Z = z;

    public VectorPair(Vector3D u, Vector3D v)
        : this(Vector128.Create(u.X, v.X), Vector128.Create(u.Y, v.Y), Vector128.Create(u.Z, v.Z))
    {
    }

    public Vector3D U => new(X[0], Y[0], Z[0]);

    public Vector3D V => new(X[1], Y[1], Z[1]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static VectorPair operator *(in VectorPair pair, double scale) => new(pair.X * scale, pair.Y * scale, pair.Z * scale);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static VectorPair operator *(in Matrix3D matrix, in VectorPair pair) =>
        new(pair.Dot(matrix.Row0), pair.Dot(matrix.Row1), pair.Dot(matrix.Row2));

    /// <summary>Stores two columns as two neighbouring values in u's row and in v's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(Vector128<double> first, Vector128<double> second, out Vector128<double> u, out Vector128<double> v)
    {
        u = first.WithElement(1, second.ToScalar());
        v = second.WithElement(0, first.GetElement(1));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector128<double> Dot(Vector3D other) => Fused(X, other.X, Fused(Y, other.Y, Z * other.Z));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public VectorPair Cross(Vector3D other) =>
        new(Y * other.Z - Z * other.Y, Z * other.X - X * other.Z, X * other.Y - Y * other.X);

    /// <summary>Each vector less its own multiple of one direction.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public VectorPair Less(Vector128<double> multiples, Vector3D direction) =>
        new(X - multiples * direction.X, Y - multiples * direction.Y, Z - multiples * direction.Z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<double> Fused(Vector128<double> a, double b, Vector128<double> c) =>
        Vector128.MultiplyAddEstimate(a, Vector128.Create(b), c);
}
