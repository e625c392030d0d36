using System.Runtime.InteropServices;
using Midpoint.Geometry.Dense;

namespace Midpoint.Optimization;

/// <summary>
/// What marginalisation leaves behind: the cost ½‖R d + r‖², where d is each block's offset from an origin. R has a row
/// of zeros for each direction about which nothing is known.
/// </summary>
/// <remarks>
/// This is the form of Demmel et al., "Square Root Marginalization for Sliding-Window Bundle Adjustment", 2021. They find R by QR,
/// and this finds it by Cholesky.
/// </remarks>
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
        _blocks.AddRange(blocks);
        Freeze(renew: false);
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

    /// <summary>Moves the origins to the current values: R becomes RT, and r what the residual is now.</summary>
    public void Transport(IPriorTransport transport)
    {
        Cost();
        transport.Begin(Blocks);
        for (int i = 0; i < Size; i++)
        {
            transport.Apply(_root.Row(i)[..Size]);
            _root[i, Size] = _vectors[1, i];
        }

        Freeze(renew: true);
        DenseKernels.Gram(_root, _normal);
    }

    public void Reserve(int size)
    {
        _root.Reserve(size);
        _normal.Reserve(size);
    }

    public void Clear() => Set([], _root, _root.Rows);

    public double Cost()
    {
        Span<double> offsets = Offsets(), residual = _vectors.Row(1);
        for (int i = 0; i < Size; i++)
        {
            Span<double> row = _root.Row(i);
            residual[i] = row[Size] + DenseKernels.Dot(row[..Size], offsets);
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
            DenseKernels.AddScaled(residual[i], _root.Row(i)[..Size], gradient);
        }

        for (int i = 0; i < Size; i++)
        {
            _normal[i, Size] = gradient[i];
        }

        equations.Add(Blocks, _normal);
        return cost;
    }

    private void Freeze(bool renew)
    {
        _origins.Clear();
        foreach (ParameterBlock block in _blocks)
        {
            block.Freeze(renew);
            _origins.AddRange(block.LinearizationPoint);
        }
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
