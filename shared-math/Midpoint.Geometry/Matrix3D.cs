using System.Runtime.CompilerServices;

namespace Midpoint.Geometry;

/// <summary>A 3x3 matrix of doubles, held as its rows.</summary>
public readonly record struct Matrix3D(Vector3D Row0, Vector3D Row1, Vector3D Row2)
{
    /// <summary>The zero matrix.</summary>
    public static Matrix3D Zero => default;

    /// <summary>The identity matrix.</summary>
    public static Matrix3D Identity => Diagonal(1, 1, 1);

    /// <summary>The sum of the diagonal.</summary>
    public double Trace => Row0.X + Row1.Y + Row2.Z;

    /// <summary>The determinant.</summary>
    public double Determinant => Row0.Dot(Row1.Cross(Row2));

    /// <summary>The Frobenius norm.</summary>
    public double Norm => Math.Sqrt(Row0.SquaredLength + Row1.SquaredLength + Row2.SquaredLength);

    /// <summary>The entry at a row and column, each from 0 to 2.</summary>
    public double this[int row, int column] => row switch
    {
        0 => Row0[column],
        1 => Row1[column],
        2 => Row2[column],
        _ => throw new ArgumentOutOfRangeException(nameof(row)),
    };

    /// <summary>The sum.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Matrix3D operator +(in Matrix3D a, in Matrix3D b) => new(a.Row0 + b.Row0, a.Row1 + b.Row1, a.Row2 + b.Row2);

    /// <summary>The difference.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Matrix3D operator -(in Matrix3D a, in Matrix3D b) => new(a.Row0 - b.Row0, a.Row1 - b.Row1, a.Row2 - b.Row2);

    /// <summary>The opposite matrix.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Matrix3D operator -(in Matrix3D a) => new(-a.Row0, -a.Row1, -a.Row2);

    /// <summary>A multiple.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Matrix3D operator *(in Matrix3D a, double scale) => new(a.Row0 * scale, a.Row1 * scale, a.Row2 * scale);

    /// <summary>The product with a column vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector3D operator *(in Matrix3D a, Vector3D v) => new(a.Row0.Dot(v), a.Row1.Dot(v), a.Row2.Dot(v));

    /// <summary>The matrix product.</summary>
    public static Matrix3D operator *(in Matrix3D a, in Matrix3D b) =>
        new(b.TransposeTimes(a.Row0), b.TransposeTimes(a.Row1), b.TransposeTimes(a.Row2));

    /// <summary>A diagonal matrix.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Matrix3D Diagonal(double x, double y, double z) => new(new(x, 0, 0), new(0, y, 0), new(0, 0, z));

    /// <summary>The matrix with these columns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Matrix3D FromColumns(Vector3D a, Vector3D b, Vector3D c) =>
        new(new(a.X, b.X, c.X), new(a.Y, b.Y, c.Y), new(a.Z, b.Z, c.Z));

    /// <summary>The cross-product matrix [v], for which [v] w = v × w.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Matrix3D Skew(Vector3D v) => new(new(0, -v.Z, v.Y), new(v.Z, 0, -v.X), new(-v.Y, v.X, 0));

    /// <summary>The outer product a bᵀ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Matrix3D Outer(Vector3D a, Vector3D b) => new(b * a.X, b * a.Y, b * a.Z);

    /// <summary>Reads the block at the start of a row-major span whose rows are <paramref name="stride"/> apart.</summary>
    public static Matrix3D Read(ReadOnlySpan<double> values, int stride) =>
        new(Vector3D.Read(values), Vector3D.Read(values[stride..]), Vector3D.Read(values[(2 * stride)..]));

    /// <summary>Writes the block at the start of a row-major span whose rows are <paramref name="stride"/> apart.</summary>
    public void Write(Span<double> values, int stride)
    {
        Row0.Write(values);
        Row1.Write(values[stride..]);
        Row2.Write(values[(2 * stride)..]);
    }

    /// <summary>The transpose.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Matrix3D Transposed() => FromColumns(Row0, Row1, Row2);

    /// <summary>The product of the transpose with a column vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector3D TransposeTimes(Vector3D v) => new(
        Row0.X * v.X + Row1.X * v.Y + Row2.X * v.Z,
        Row0.Y * v.X + Row1.Y * v.Y + Row2.Y * v.Z,
        Row0.Z * v.X + Row1.Z * v.Y + Row2.Z * v.Z);

    /// <summary>The inverse. The determinant must not be zero.</summary>
    public Matrix3D Inverse() => FromColumns(Row1.Cross(Row2), Row2.Cross(Row0), Row0.Cross(Row1)) * (1 / Determinant);

    /// <inheritdoc/>
    public override string ToString() => $"[{Row0}, {Row1}, {Row2}]";
}
