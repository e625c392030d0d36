using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Midpoint.Geometry.Dense;

/// <summary>
/// A row-major matrix laid out for <see cref="DenseKernels"/>: aligned to a cache line, and padded with zeros to whole
/// tiles in both directions. Resizing reuses the memory, so a matrix that has reached its largest size allocates no more.
/// </summary>
public sealed unsafe class DenseMatrix
{
    /// <summary>The side of the square tiles in which the kernels work.</summary>
    public const int Tile = 8;

    private const int CacheLineBytes = 64;

    private double[] _storage = [];
    private int _start;

    /// <summary>A matrix of zeros.</summary>
    public DenseMatrix(int rows = 0, int columns = 0) => Reset(rows, columns);

    /// <summary>The number of rows.</summary>
    public int Rows { get; private set; }

    /// <summary>The number of columns.</summary>
    public int Columns { get; private set; }

    /// <summary>The distance from one row to the next in <see cref="Values"/>.</summary>
    public int Stride { get; private set; }

    /// <summary>All rows, with their padding.</summary>
    public Span<double> Values
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _storage.AsSpan(_start, Padded(Rows) * Stride);
    }

    internal double* Pointer => (double*)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(_storage)) + _start;

    /// <summary>One entry.</summary>
    public ref double this[int row, int column] => ref _storage[_start + row * Stride + column];

    /// <summary>A count rounded up to whole tiles.</summary>
    public static int Padded(int count) => (count + Tile - 1) & -Tile;

    /// <summary>One row, without its padding.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> Row(int row) => _storage.AsSpan(_start + row * Stride, Columns);

    /// <summary>Gives the matrix a new size and fills it with zeros.</summary>
    public void Reset(int rows, int columns)
    {
        Reshape(rows, columns);
        Values.Clear();
    }

    /// <summary>Gives the matrix a new size. Its entries are undefined, unless only rows are cut off.</summary>
    public void Reshape(int rows, int columns)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(rows);
        ArgumentOutOfRangeException.ThrowIfNegative(columns);

        // Long rows are an odd number of cache lines apart, or a column would crowd into a few of the cache's sets.
        (Rows, Columns, Stride) = (rows, columns, Padded(columns) | (columns > 4 * Tile ? Tile : 0));
        int needed = checked(Padded(rows) * Stride + Tile);
        if (_storage.Length < needed)
        {
            _storage = GC.AllocateArray<double>(needed + Math.Min(needed / 2, 1 << 20), pinned: true);
            _start = 0;
            _start = (int)(-(long)Pointer & (CacheLineBytes - 1)) / sizeof(double);
        }
    }

    /// <summary>Claims, and touches, the memory for a square of some size ahead of need. The matrix is left empty.</summary>
    public void Reserve(int size)
    {
        Reset(size, size + 1);
        Reshape(0, 0);
    }

    /// <summary>Takes the size and entries of another matrix.</summary>
    public void CopyFrom(DenseMatrix source)
    {
        Reshape(source.Rows, source.Columns);
        source.Values.CopyTo(Values);
    }

    /// <summary>Becomes the transpose of another matrix.</summary>
    public void TransposeFrom(DenseMatrix source)
    {
        ArgumentOutOfRangeException.ThrowIfEqual(source, this);
        Reshape(source.Columns, source.Rows);
        for (int row = 0; row < Rows; row += Tile)
        {
            for (int column = 0; column < Padded(Columns); column++)
            {
                double* from = source.Pointer + column * source.Stride + row, to = Pointer + row * Stride + column;
                for (int k = 0; k < Tile; k++, to += Stride)
                {
                    *to = from[k];
                }
            }
        }
    }

    /// <summary>Copies the upper triangle of the leading square into its lower triangle.</summary>
    public void MirrorUpper()
    {
        int size = Math.Min(Rows, Columns), stride = Stride;
        for (int row = 1; row < size; row++)
        {
            double* to = Pointer + row * stride, from = Pointer + row;
            for (int column = 0; column < row; column++, from += stride)
            {
                to[column] = *from;
            }
        }
    }
}
