using Midpoint.Geometry.Dense;

namespace Midpoint.Optimization;

/// <summary>
/// The uncertainty that a problem's last solve left, read from its factorisation. That includes the solver's damping, so
/// solve by Gauss-Newton, or call <see cref="Refresh"/>, where it must be exact.
/// </summary>
public sealed class Posterior
{
    private readonly Problem _problem;

    /// <summary>Aᵀ, for the linear map A of the unknowns whose covariance is wanted.</summary>
    private readonly DenseMatrix _transposed = new(), _gram = new();

    internal Posterior(Problem problem) => _problem = problem;

    /// <summary>Whether a factorisation is at hand. Marginalising discards it.</summary>
    public bool IsAvailable => _problem.System.IsFactored;

    /// <summary>Linearises and factors the problem at the current values, with no damping.</summary>
    public void Refresh()
    {
        _problem.System.Linearize();
        _problem.System.Solve();
    }

    /// <summary>The joint covariance of some blocks' steps, row after row. Constant blocks have zeros.</summary>
    public void Covariance(ReadOnlySpan<ParameterBlock> blocks, Span<double> covariance)
    {
        int size = 0;
        foreach (ParameterBlock block in blocks)
        {
            size += block.Size;
        }

        Begin(size);
        for (int b = 0, row = 0; b < blocks.Length; row += blocks[b++].Size)
        {
            for (int i = 0; i < blocks[b].Size && !blocks[b].IsConstant; i++)
            {
                _transposed[ColumnOf(blocks[b]) + i, row + i] = 1;
            }
        }

        Finish(covariance);
    }

    /// <summary>
    /// A factor's whitened residual r, and the covariance C = JΣJᵀ that the estimate's uncertainty gives it, row after row.
    /// For a factor outside the problem r should scatter as I + C, which gates a new measurement. For one inside it
    /// should scatter as I − C, which tests the stated noise.
    /// </summary>
    /// <remarks>
    /// For a factor outside the problem, I + C is the whitened innovation covariance, and rᵀ(I + C)⁻¹r is the chi-square of a gate.
    /// </remarks>
    public void Predict(Factor factor, Span<double> residual, Span<double> covariance)
    {
        Begin(factor.ResidualSize);
        DenseMatrix augmented = _problem.Evaluator.Whitened(factor);
        for (int row = 0; row < factor.ResidualSize; row++)
        {
            Span<double> source = augmented.Row(row);
            foreach (ParameterBlock block in factor.Arguments)
            {
                int first = block.IsConstant ? -1 : ColumnOf(block);
                for (int i = 0; i < block.Size && first >= 0; i++)
                {
                    _transposed[first + i, row] = source[i];
                }

                source = source[block.Size..];
            }

            residual[row] = source[0];
        }

        Finish(covariance);
    }

    private int ColumnOf(ParameterBlock block) => block.Owner == _problem && (uint)block.Column < (uint)_transposed.Rows
        ? block.Column
        : throw new InvalidOperationException("The block is a landmark, or was not in the problem when that was last solved.");

    private void Begin(int rows)
    {
        if (!IsAvailable)
        {
            Refresh();
        }

        _transposed.Reset(_problem.System.Factor.Rows, rows);
    }

    /// <summary>With H = UᵀU, A H⁻¹ Aᵀ is the Gram matrix of U⁻ᵀAᵀ.</summary>
    private void Finish(Span<double> covariance)
    {
        int size = _transposed.Columns;
        Cholesky.SolveLower(_problem.System.Factor, _transposed);
        DenseKernels.Gram(_transposed, _gram);
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                covariance[i * size + j] = covariance[j * size + i] = _gram[j, i];
            }
        }
    }
}
