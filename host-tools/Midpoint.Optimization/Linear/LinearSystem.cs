using Midpoint.Geometry.Dense;

namespace Midpoint.Optimization;

/// <summary>
/// A problem's quadratic model, cost + gᵀx + ½xᵀHx. The unknowns are the free blocks in the order in which they were
/// added, and then the landmarks, which the Schur complement eliminates before the dense factorisation.
/// </summary>
internal sealed class LinearSystem(Problem problem)
{
    private readonly NormalEquations _equations = new();
    private readonly DenseMatrix _local = new(), _vectors = new();
    private readonly List<EliminatedLandmark> _landmarks = [];
    private readonly Dictionary<ParameterBlock, EliminatedLandmark> _landmarkOf = [];

    public int Size { get; private set; }

    public Span<double> Gradient => _vectors.Row(0);

    public Span<double> Diagonal => _vectors.Row(1);

    /// <summary>What <see cref="Solve"/> adds to the diagonal.</summary>
    public Span<double> Damping => _vectors.Row(2);

    public Span<double> Step => _vectors.Row(3);

    /// <summary>The Cholesky factor of the dense part at the last <see cref="Solve"/>.</summary>
    public DenseMatrix Factor { get; } = new();

    /// <summary>Whether the blocks' columns still match <see cref="Factor"/>.</summary>
    public bool IsFactored { get; set; }

    /// <summary>By how much the terms' inner unknowns alone would lower the model.</summary>
    public double InnerDecrease { get; private set; }

    public void Reserve(int size)
    {
        _equations.Matrix.Reserve(size);
        Factor.Reserve(size);
    }

    /// <returns>The cost.</returns>
    public double Linearize()
    {
        AssignColumns();
        double total = problem.Prior.AddTo(_equations);
        foreach (Factor factor in problem.FactorList)
        {
            DenseKernels.Gram(problem.Evaluator.Linearize(factor, out double cost), _local);
            _equations.Add(factor.Arguments, _local);
            total += cost;
            if (LandmarkOf(factor) is { } landmark)
            {
                _local.MirrorUpper();
                landmark.Add(factor.Arguments, _local);
            }
        }

        InnerDecrease = 0;
        foreach (ReducedTerm term in problem.TermList)
        {
            DenseMatrix reduced = term.Linearize(out double cost);
            _equations.Add(term.Blocks, reduced);
            total += cost;
            InnerDecrease += term.InnerDecrease;
        }

        _vectors.Reset(4, Size);
        for (int i = 0; i < _equations.Size; i++)
        {
            (Gradient[i], Diagonal[i]) = (_equations.Matrix[i, _equations.Size], _equations.Matrix[i, i]);
        }

        for (int i = 0; i < _landmarkOf.Count; i++)
        {
            _landmarks[i].Export(Gradient, Diagonal);
        }

        return total;
    }

    /// <summary>Sets <see cref="Step"/> to the x with (H + damping) x = −g; zero along directions without information.</summary>
    public void Solve()
    {
        int size = _equations.Size;
        Span<double> step = Step, damping = Damping;
        Factor.CopyFrom(_equations.Matrix);
        for (int i = 0; i < size; i++)
        {
            Factor[i, i] += damping[i];
        }

        for (int i = 0; i < _landmarkOf.Count; i++)
        {
            _landmarks[i].Eliminate(damping, Factor);
        }

        Cholesky.Factor(Factor);
        for (int i = 0; i < size; i++)
        {
            step[i] = -Factor[i, size];
        }

        Cholesky.SolveUpper(Factor, step[..size]);
        for (int i = 0; i < _landmarkOf.Count; i++)
        {
            _landmarks[i].BackSubstitute(step);
        }

        IsFactored = true;
    }

    /// <summary>xᵀHx.</summary>
    public double Quadratic(ReadOnlySpan<double> x)
    {
        double sum = _equations.Quadratic(x);
        for (int i = 0; i < _landmarkOf.Count; i++)
        {
            sum += _landmarks[i].Quadratic(x);
        }

        return sum;
    }

    private void AssignColumns()
    {
        (Size, IsFactored) = (0, false);
        _landmarkOf.Clear();
        foreach (bool first in (ReadOnlySpan<bool>)[true, false])
        {
            foreach (ParameterBlock block in problem.BlockList)
            {
                if (block.ComesFirst == first)
                {
                    bool isDense = !block.IsConstant && !block.IsLandmark;
                    block.Column = isDense ? Size : -1;
                    Size += isDense ? block.Size : 0;
                }
            }
        }

        _equations.Reset(Size);
        foreach (ParameterBlock block in problem.BlockList)
        {
            if (block.IsLandmark && !block.IsConstant)
            {
                block.Column = Size;
                Size += block.Size;
                if (_landmarks.Count == _landmarkOf.Count)
                {
                    _landmarks.Add(new EliminatedLandmark());
                }

                EliminatedLandmark landmark = _landmarks[_landmarkOf.Count];
                _landmarkOf[block] = landmark;
                landmark.Begin(block);
            }
        }

        foreach (Factor factor in problem.FactorList)
        {
            if (LandmarkOf(factor) is { } landmark)
            {
                foreach (ParameterBlock block in factor.Arguments)
                {
                    landmark.Include(block);
                }
            }
        }

        for (int i = 0; i < _landmarkOf.Count; i++)
        {
            _landmarks[i].Clear();
        }
    }

    private EliminatedLandmark? LandmarkOf(Factor factor)
    {
        foreach (ParameterBlock block in factor.Arguments)
        {
            if (block.IsLandmark && !block.IsConstant)
            {
                return _landmarkOf[block];
            }
        }

        return null;
    }
}
