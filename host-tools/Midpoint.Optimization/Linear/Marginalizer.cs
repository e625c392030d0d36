using System.Runtime.InteropServices;
using Midpoint.Geometry.Dense;

namespace Midpoint.Optimization;

/// <summary>
/// Folds blocks into a problem's prior. With those blocks ordered first, the rank-aware Cholesky factor of everything
/// that touches them has the new square-root prior as its trailing rows.
/// </summary>
/// <remarks>
/// The prior's information is the Schur complement of the blocks that leave: Sibley, Matthies and Sukhatme, "Sliding Window Filter
/// with Application to Planetary Landing", 2010.
/// </remarks>
internal sealed class Marginalizer(Problem problem)
{
    /// <summary>What a block's column holds until the true ones are assigned.</summary>
    private const int NoColumn = -1, Involved = 0;

    private readonly NormalEquations _equations = new();
    private readonly DenseMatrix _local = new();
    private readonly List<Factor> _factors = [];
    private readonly List<ParameterBlock> _kept = [];

    public void Reserve(int size) => _equations.Matrix.Reserve(size);

    public void Run(ReadOnlySpan<ParameterBlock> leaving, ReducedTerm? term)
    {
        _factors.Clear();
        foreach (Factor factor in problem.FactorList)
        {
            if (Problem.Touches(factor, leaving))
            {
                _factors.Add(factor);
            }
        }

        DenseMatrix? reduced = term?.Linearize(out _);
        int leavingSize = AssignColumns(leaving, term is null ? [] : term.Blocks);
        problem.Prior.AddTo(_equations);
        if (term is not null && reduced is not null)
        {
            _equations.Add(term.Blocks, reduced);
        }

        foreach (Factor factor in _factors)
        {
            DenseKernels.Gram(problem.Evaluator.Linearize(factor, out _), _local);
            _equations.Add(factor.Arguments, _local);
        }

        Cholesky.Factor(_equations.Matrix);
        problem.Prior.Set(CollectionsMarshal.AsSpan(_kept), _equations.Matrix, leavingSize);
    }

    private static void MarkInvolved(ReadOnlySpan<ParameterBlock> blocks)
    {
        foreach (ParameterBlock block in blocks)
        {
            block.Column = block.IsConstant ? NoColumn : Involved;
        }
    }

    /// <returns>The number of unknowns that leave.</returns>
    private int AssignColumns(ReadOnlySpan<ParameterBlock> leaving, ReadOnlySpan<ParameterBlock> ofTerm)
    {
        foreach (ParameterBlock block in problem.BlockList)
        {
            block.Column = NoColumn;
        }

        MarkInvolved(problem.Prior.Blocks);
        MarkInvolved(ofTerm);
        foreach (Factor factor in _factors)
        {
            MarkInvolved(factor.Arguments);
        }

        _kept.Clear();
        foreach (ParameterBlock block in problem.BlockList)
        {
            if (block.Column == Involved && !leaving.Contains(block))
            {
                _kept.Add(block.IsLandmark
                    ? throw new InvalidOperationException(
                        "A landmark cannot stay in a prior: marginalise it with the blocks that see it.")
                    : block);
            }
        }

        int size = 0;
        foreach (ParameterBlock block in leaving)
        {
            block.Column = block.IsConstant ? NoColumn : size;
            size += block.IsConstant ? 0 : block.Size;
        }

        int leavingSize = size;
        foreach (ParameterBlock block in _kept)
        {
            block.Column = size;
            size += block.Size;
        }

        _equations.Reset(size);
        return leavingSize;
    }
}
