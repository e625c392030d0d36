using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Midpoint.Geometry.Dense;

/// <summary>Vectorised products that allocate nothing.</summary>
public static unsafe class DenseKernels
{
    private const int Tile = DenseMatrix.Tile;

    /// <summary>The scalar product of two spans of one length.</summary>
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(a.Length, b.Length);
        ref double left = ref MemoryMarshal.GetReference(a), right = ref MemoryMarshal.GetReference(b);
        Vector<double> sums = default;
        int i = 0;
        for (; i <= a.Length - Vector<double>.Count; i += Vector<double>.Count)
        {
            sums = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref left, (nuint)i), Vector.LoadUnsafe(ref right, (nuint)i), sums);
        }

        double sum = Vector.Sum(sums);
        for (; i < a.Length; i++)
        {
            sum += a[i] * b[i];
        }

        return sum;
    }

    /// <summary>y += scale x, for two spans of one length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(double scale, ReadOnlySpan<double> x, Span<double> y)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(x.Length, y.Length);
        ref double from = ref MemoryMarshal.GetReference(x), to = ref MemoryMarshal.GetReference(y);
        var factor = new Vector<double>(scale);
        int i = 0;
        for (; i <= x.Length - Vector<double>.Count; i += Vector<double>.Count)
        {
            Vector.MultiplyAddEstimate(factor, Vector.LoadUnsafe(ref from, (nuint)i), Vector.LoadUnsafe(ref to, (nuint)i))
                .StoreUnsafe(ref to, (nuint)i);
        }

        for (; i < x.Length; i++)
        {
            y[i] = double.MultiplyAddEstimate(scale, x[i], y[i]);
        }
    }

    /// <summary>C = AᵀB.</summary>
    public static void TransposeMultiply(DenseMatrix a, DenseMatrix b, DenseMatrix c)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(a.Rows, b.Rows);
        c.Reset(a.Columns, b.Columns);
        for (int row = 0; row < c.Rows; row += Tile)
        {
            for (int column = 0; column < c.Columns; column += Tile)
            {
                TileProduct.Add(a.Pointer + row, a.Stride, b.Pointer + column, b.Stride, a.Rows, 1,
                    c.Pointer + row * c.Stride + column, c.Stride);
            }
        }
    }

    /// <summary>
    /// Adds AᵀB to the eight rows of C from <paramref name="cRow"/> on, where A has up to eight columns and B stands for as many
    /// rows from <paramref name="bRow"/> on as A has. Columns left of the tile that holds <paramref name="first"/> are skipped.
    /// </summary>
    public static void AddPanelProduct(DenseMatrix a, DenseMatrix b, int bRow, DenseMatrix c, int cRow, int first = 0)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(bRow | cRow | first);
        ArgumentOutOfRangeException.ThrowIfNotEqual(a.Stride, Tile);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(bRow + a.Rows, b.Rows);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(cRow + Tile, DenseMatrix.Padded(c.Rows));
        double* from = b.Pointer + bRow * b.Stride, to = c.Pointer + cRow * c.Stride;
        for (int column = first & -Tile; column < Math.Min(b.Columns, c.Columns); column += Tile)
        {
            TileProduct.Add(a.Pointer, Tile, from + column, b.Stride, a.Rows, 1, to + column, c.Stride);
        }
    }

    /// <summary>
    /// The upper triangle of C = AᵀA. Below the diagonal C is undefined. Zeros at the foot of a column cost nothing, so a
    /// triangular A is quick.
    /// </summary>
    public static void Gram(DenseMatrix a, DenseMatrix c)
    {
        c.Reset(a.Columns, a.Columns);
        for (int row = 0; row < a.Columns; row += Tile)
        {
            int depth = a.Rows;
            while (depth > 0 && Vector512.Load(a.Pointer + (depth - 1) * a.Stride + row) == Vector512<double>.Zero)
            {
                depth--;
            }

            for (int column = row; column < a.Columns; column += Tile)
            {
                TileProduct.Add(a.Pointer + row, a.Stride, a.Pointer + column, a.Stride, depth, 1,
                    c.Pointer + row * c.Stride + column, c.Stride);
            }
        }
    }

    /// <summary>
    /// Adds the upper triangle of AᵀB to C, from the first <paramref name="depth"/> rows of A and B. The columns
    /// [<paramref name="first"/>, <paramref name="end"/>) are widened to whole tiles, and the others are taken as zero.
    /// Below the diagonal C is undefined.
    /// </summary>
    public static void AddUpperProduct(DenseMatrix a, DenseMatrix b, int depth, int first, int end, DenseMatrix c)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(first);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(depth, Math.Min(a.Rows, b.Rows));
        ArgumentOutOfRangeException.ThrowIfGreaterThan(end, Math.Min(Math.Min(a.Columns, b.Columns), Math.Min(c.Rows, c.Columns)));
        for (int row = first & -Tile; row < end; row += Tile)
        {
            for (int column = row; column < end; column += Tile)
            {
                TileProduct.Add(a.Pointer + row, a.Stride, b.Pointer + column, b.Stride, depth, 1,
                    c.Pointer + row * c.Stride + column, c.Stride);
            }
        }
    }
}
