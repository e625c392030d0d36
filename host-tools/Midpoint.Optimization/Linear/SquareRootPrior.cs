using System.Runtime.InteropServices;
using Midpoint.Geometry.Dense;

namespace Midpoint.Optimization;

/// <summary>
/// What marginalisation leaves behind: the cost ½‖R d + r‖², where d is each block's offset from an origin and R is upper
/// triangular, with a row of zeros for each direction about which nothing is known.
/// </summary>
internal sealed class SquareRootPrior
{
    private readonly List<ParameterBlock> _blocks = [];
    private readonly List<double> _origins = [];
    private readonly DenseMatrix _root = new(), _normal = new(), _vectors = new();

    public ReadOnlySpan<ParameterBlock> Blocks => CollectionsMarshal.AsSpan(_blocks);

    private int Size => _root.Rows;

    /// <summary>
    /// Becomes the trailing rows of a factored [H g] that was linearised at the current values, over the blocks that are kept.
    /// </summary>
    public void Set(ReadOnlySpan<ParameterBlock> blocks, DenseMatrix factored, int firstRow)
    {
        _blocks.Clear();
        _origins.Clear();
        foreach (ParameterBlock block in blocks)
        {
            block.Freeze();
            _blocks.Add(block);
            _origins.AddRange(block.LinearizationPoint);
        }

        int size = factored.Rows - firstRow;
        _root.Reset(size, size + 1);
        Span<double> offsets = Offsets();
        for (int i = 0; i < size; i++)
        {
            Span<double> row = _root.Row(i);
            factored.Row(firstRow + i)[firstRow..].CopyTo(row);
            row[size] -= DenseKernels.Dot(row[i..size], offsets[i..]);
        }

        DenseKernels.Gram(_root, _normal);
    }

    public void Clear() => Set([], _root, _root.Rows);

    public double Cost()
    {
        Span<double> offsets = Offsets(), residual = _vectors.Row(1);
        for (int i = 0; i < Size; i++)
        {
            Span<double> row = _root.Row(i);
            residual[i] = row[Size] + DenseKernels.Dot(row[i..Size], offsets[i..]);
        }

        return 0.5 * DenseKernels.Dot(residual, residual);
    }

    /// <returns>The cost.</returns>
    public double AddTo(NormalEquations equations)
    {
        double cost = Cost();
        Span<double> residual = _vectors.Row(1), gradient = _vectors.Row(2);
        for (int i = 0; i < Size; i++)
        {
            DenseKernels.AddScaled(residual[i], _root.Row(i)[i..Size], gradient[i..]);
            _normal[i, Size] = gradient[i];
        }

        equations.Add(Blocks, _normal);
        return cost;
    }

    private Span<double> Offsets()
    {
        _vectors.Reset(3, Size);
        Span<double> offsets = _vectors.Row(0), rest = offsets;
        ReadOnlySpan<double> origins = CollectionsMarshal.AsSpan(_origins);
        foreach (ParameterBlock block in _blocks)
        {
            block.Manifold.Minus(block.Values, origins[..block.Values.Length], rest[..block.Size]);
            origins = origins[block.Values.Length..];
            rest = rest[block.Size..];
        }

        return offsets;
    }
}
