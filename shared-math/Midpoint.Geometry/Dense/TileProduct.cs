using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Midpoint.Geometry.Dense;

/// <summary>
/// The one kernel under every product and factorisation: C += scale AᵀB on an 8x8 tile of C, with the sums held in
/// registers. Every vector width adds in the same order.
/// </summary>
internal static unsafe class TileProduct
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Add(double* a, nint aStride, double* b, nint bStride, int depth, double scale, double* c, nint cStride)
    {
        if (Vector512.IsHardwareAccelerated)
        {
            EightRows(a, aStride, b, bStride, depth, scale, c, cStride);
        }
        else if (2 * Vector<double>.Count <= DenseMatrix.Tile)
        {
            for (int column = 0; column < DenseMatrix.Tile; column += 2 * Vector<double>.Count)
            {
                FourRows(a, aStride, b + column, bStride, depth, scale, c + column, cStride);
                FourRows(a + 4, aStride, b + column, bStride, depth, scale, c + 4 * cStride + column, cStride);
            }
        }
        else
        {
            EightRows(a, aStride, b, bStride, depth, scale, c, cStride);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void EightRows(
        double* a, nint aStride, double* b, nint bStride, int depth, double scale, double* c, nint cStride)
    {
        Vector512<double> s0 = default, s1 = default, s2 = default, s3 = default;
        Vector512<double> s4 = default, s5 = default, s6 = default, s7 = default;
        for (int k = 0; k < depth; k++, a += aStride, b += bStride)
        {
            Vector512<double> row = Vector512.Load(b);
            s0 = Vector512.MultiplyAddEstimate(Vector512.Create(a[0]), row, s0);
            s1 = Vector512.MultiplyAddEstimate(Vector512.Create(a[1]), row, s1);
            s2 = Vector512.MultiplyAddEstimate(Vector512.Create(a[2]), row, s2);
            s3 = Vector512.MultiplyAddEstimate(Vector512.Create(a[3]), row, s3);
            s4 = Vector512.MultiplyAddEstimate(Vector512.Create(a[4]), row, s4);
            s5 = Vector512.MultiplyAddEstimate(Vector512.Create(a[5]), row, s5);
            s6 = Vector512.MultiplyAddEstimate(Vector512.Create(a[6]), row, s6);
            s7 = Vector512.MultiplyAddEstimate(Vector512.Create(a[7]), row, s7);
        }

        var factor = Vector512.Create(scale);
        Accumulate(s0, factor, c);
        Accumulate(s1, factor, c + cStride);
        Accumulate(s2, factor, c + 2 * cStride);
        Accumulate(s3, factor, c + 3 * cStride);
        Accumulate(s4, factor, c + 4 * cStride);
        Accumulate(s5, factor, c + 5 * cStride);
        Accumulate(s6, factor, c + 6 * cStride);
        Accumulate(s7, factor, c + 7 * cStride);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void FourRows(double* a, nint aStride, double* b, nint bStride, int depth, double scale, double* c, nint cStride)
    {
        Vector<double> left0 = default, left1 = default, left2 = default, left3 = default;
        Vector<double> right0 = default, right1 = default, right2 = default, right3 = default;
        for (int k = 0; k < depth; k++, a += aStride, b += bStride)
        {
            Vector<double> left = Vector.Load(b), right = Vector.Load(b + Vector<double>.Count);
            Vector<double> a0 = new(a[0]), a1 = new(a[1]), a2 = new(a[2]), a3 = new(a[3]);
            left0 = Vector.MultiplyAddEstimate(a0, left, left0);
            right0 = Vector.MultiplyAddEstimate(a0, right, right0);
            left1 = Vector.MultiplyAddEstimate(a1, left, left1);
            right1 = Vector.MultiplyAddEstimate(a1, right, right1);
            left2 = Vector.MultiplyAddEstimate(a2, left, left2);
            right2 = Vector.MultiplyAddEstimate(a2, right, right2);
            left3 = Vector.MultiplyAddEstimate(a3, left, left3);
            right3 = Vector.MultiplyAddEstimate(a3, right, right3);
        }

        var factor = new Vector<double>(scale);
        Accumulate(left0, right0, factor, c);
        Accumulate(left1, right1, factor, c + cStride);
        Accumulate(left2, right2, factor, c + 2 * cStride);
        Accumulate(left3, right3, factor, c + 3 * cStride);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Accumulate(Vector512<double> sum, Vector512<double> factor, double* c) =>
        Vector512.MultiplyAddEstimate(sum, factor, Vector512.Load(c)).Store(c);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Accumulate(Vector<double> left, Vector<double> right, Vector<double> factor, double* c)
    {
        double* next = c + Vector<double>.Count;
        Vector.MultiplyAddEstimate(left, factor, Vector.Load(c)).Store(c);
        Vector.MultiplyAddEstimate(right, factor, Vector.Load(next)).Store(next);
    }
}
