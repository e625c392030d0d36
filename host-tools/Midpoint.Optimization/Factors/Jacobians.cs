using Midpoint.Geometry;
using Midpoint.Geometry.Dense;

namespace Midpoint.Optimization;

/// <summary>Where a factor writes the derivatives of its residual by its blocks' steps. They start as zeros.</summary>
public readonly ref struct Jacobians
{
    private readonly DenseMatrix _matrix;
    private readonly ReadOnlySpan<int> _columns;

    internal Jacobians(DenseMatrix matrix, ReadOnlySpan<int> columns)
    {
        _matrix = matrix;
        _columns = columns;
    }

    /// <summary>False when only the residual is needed: then nothing may be written.</summary>
    public bool AreWanted => _matrix is not null;

    /// <summary>The derivative of one row of the residual by one component of one block's step.</summary>
    public ref double this[int block, int row, int column] => ref Row(block, row)[column];

    /// <summary>Sets the 3x3 part that starts at a row and column of one block's Jacobian.</summary>
    public void Set(int block, int row, int column, in Matrix3D part)
    {
        part.Row0.Write(Row(block, row)[column..]);
        part.Row1.Write(Row(block, row + 1)[column..]);
        part.Row2.Write(Row(block, row + 2)[column..]);
    }

    /// <summary>The derivatives of one row of the residual by one block's step.</summary>
    public Span<double> Row(int block, int row)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)row, (uint)_matrix.Rows);
        return _matrix.Row(row)[_columns[block].._columns[block + 1]];
    }
}
