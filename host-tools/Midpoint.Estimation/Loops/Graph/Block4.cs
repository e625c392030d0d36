using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Midpoint.Estimation.Loops.Graph;

/// <summary>A 4x4 matrix, a vector to a row.</summary>
internal readonly record struct Block4(
    Vector256<double> Row0, Vector256<double> Row1, Vector256<double> Row2, Vector256<double> Row3)
{
    public static Block4 Identity => Diagonal(1, 1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Block4 operator +(in Block4 a, in Block4 b) =>
        new(a.Row0 + b.Row0, a.Row1 + b.Row1, a.Row2 + b.Row2, a.Row3 + b.Row3);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Block4 operator -(in Block4 a, in Block4 b) =>
        new(a.Row0 - b.Row0, a.Row1 - b.Row1, a.Row2 - b.Row2, a.Row3 - b.Row3);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Block4 operator *(in Block4 a, in Block4 b) =>
        new(b.TransposeTimes(a.Row0), b.TransposeTimes(a.Row1), b.TransposeTimes(a.Row2), b.TransposeTimes(a.Row3));

    public static Vector256<double> operator *(in Block4 a, Vector256<double> v) =>
        Vector256.Create(Vector256.Dot(a.Row0, v), Vector256.Dot(a.Row1, v), Vector256.Dot(a.Row2, v), Vector256.Dot(a.Row3, v));

    /// <summary>One value three times, then another.</summary>
    public static Block4 Diagonal(double first, double last) => new(
        Vector256.Create(first, 0, 0, 0), Vector256.Create(0, first, 0, 0),
        Vector256.Create(0, 0, first, 0), Vector256.Create(0, 0, 0, last));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector256<double> TransposeTimes(Vector256<double> v) =>
        Row0 * Vector256.Shuffle(v, Vector256.Create(0L)) + Row1 * Vector256.Shuffle(v, Vector256.Create(1L))
        + (Row2 * Vector256.Shuffle(v, Vector256.Create(2L)) + Row3 * Vector256.Shuffle(v, Vector256.Create(3L)));

    public Block4 Transposed() => new(Column(0), Column(1), Column(2), Column(3));

    /// <summary>By Gauss-Jordan elimination without pivoting, which serves a positive definite matrix.</summary>
    public Block4 Inverse()
    {
        Block4 identity = Identity;
        Span<Vector256<double>> rows = [Row0, Row1, Row2, Row3];
        Span<Vector256<double>> inverse = [identity.Row0, identity.Row1, identity.Row2, identity.Row3];
        for (int pivot = 0; pivot < 4; pivot++)
        {
            double scale = 1 / rows[pivot][pivot];
            rows[pivot] *= scale;
            inverse[pivot] *= scale;
            for (int row = (pivot + 1) % 4; row != pivot; row = (row + 1) % 4)
            {
                double factor = rows[row][pivot];
                rows[row] -= rows[pivot] * factor;
                inverse[row] -= inverse[pivot] * factor;
            }
        }

        return new(inverse[0], inverse[1], inverse[2], inverse[3]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector256<double> Column(int i) => Vector256.Create(Row0[i], Row1[i], Row2[i], Row3[i]);
}
