using Midpoint.Geometry.Dense;

namespace Midpoint.Optimization;

/// <summary>
/// One landmark's rows of the normal equations, [H_ll H_lp g_l], over only the blocks p that share a factor with it.
/// Factoring them gives [U Z z], and the Schur complement takes ZᵀZ from H_pp and Zᵀz from g_p.
/// </summary>
/// <remarks>Triggs et al., "Bundle Adjustment: A Modern Synthesis", 2000, section 6.1.</remarks>
internal sealed class EliminatedLandmark
{
    private readonly List<ParameterBlock> _neighbours = [];
    private readonly List<int> _columns = [];
    private readonly DenseMatrix _rows = new(), _factor = new();

    /// <summary>For each column of the rows but the last, its unknown in the whole system.</summary>
    private readonly List<int> _unknowns = [];

    private int Size => _rows.Rows;

    public void Begin(ParameterBlock landmark)
    {
        _neighbours.Clear();
        _columns.Clear();
        _unknowns.Clear();
        Include(landmark);
    }

    public void Include(ParameterBlock block)
    {
        if (block.Column >= 0 && !_neighbours.Contains(block))
        {
            _neighbours.Add(block);
            _columns.Add(_unknowns.Count);
            for (int i = 0; i < block.Size; i++)
            {
                _unknowns.Add(block.Column + i);
            }
        }
    }

    public void Clear() => _rows.Reset(_neighbours[0].Size, _unknowns.Count + 1);

    /// <summary>Adds the landmark's rows of a factor's symmetric local [H g].</summary>
    public void Add(ReadOnlySpan<ParameterBlock> blocks, DenseMatrix local)
    {
        int top = 0;
        for (int b = 0; blocks[b] != _neighbours[0]; b++)
        {
            top += blocks[b].Size;
        }

        for (int i = 0; i < Size; i++)
        {
            for (int b = 0, left = 0; b < blocks.Length; left += blocks[b++].Size)
            {
                if (blocks[b].Column >= 0)
                {
                    Span<double> target = _rows.Row(i).Slice(_columns[_neighbours.IndexOf(blocks[b])], blocks[b].Size);
                    DenseKernels.AddScaled(1, local.Row(top + i).Slice(left, target.Length), target);
                }
            }

            _rows.Row(i)[^1] += local.Row(top + i)[^1];
        }
    }

    public void Export(Span<double> gradient, Span<double> diagonal)
    {
        for (int i = 0; i < Size; i++)
        {
            (gradient[_unknowns[i]], diagonal[_unknowns[i]]) = (_rows.Row(i)[^1], _rows[i, i]);
        }
    }

    /// <summary>The landmark's share of xᵀHx.</summary>
    public double Quadratic(ReadOnlySpan<double> x)
    {
        double sum = 0;
        for (int i = 0; i < Size; i++)
        {
            for (int j = 0; j < _unknowns.Count; j++)
            {
                sum += (j < Size ? 1 : 2) * x[_unknowns[i]] * _rows[i, j] * x[_unknowns[j]];
            }
        }

        return sum;
    }

    public void Eliminate(ReadOnlySpan<double> damping, DenseMatrix reduced)
    {
        _factor.CopyFrom(_rows);
        for (int i = 0; i < Size; i++)
        {
            _factor[i, i] += damping[_unknowns[i]];
        }

        Cholesky.Factor(_factor);
        for (int k = 0; k < Size; k++)
        {
            Span<double> z = _factor.Row(k);
            for (int a = Size; a < _unknowns.Count; a++)
            {
                Span<double> row = reduced.Row(_unknowns[a]);
                for (int b = Size; b < _unknowns.Count; b++)
                {
                    row[_unknowns[b]] -= z[a] * z[b];
                }

                row[^1] -= z[a] * z[^1];
            }
        }
    }

    public void BackSubstitute(Span<double> step)
    {
        Span<double> own = step.Slice(_unknowns[0], Size);
        for (int i = 0; i < Size; i++)
        {
            own[i] = -_factor.Row(i)[^1];
            for (int j = Size; j < _unknowns.Count; j++)
            {
                own[i] -= _factor[i, j] * step[_unknowns[j]];
            }
        }

        Cholesky.SolveUpper(_factor, own);
    }
}
