using Midpoint.Geometry.Dense;

namespace Midpoint.Optimization;

/// <summary>
/// Evaluates factors into reused memory: whitened, with Jacobians at first estimates and residuals at current values.
/// </summary>
/// <remarks>
/// First-estimate Jacobians (FEJ) keep a marginalisation prior from inventing information about unobservable directions: Huang,
/// Mourikis and Roumeliotis, "A First-Estimates Jacobian EKF for Improving SLAM Consistency", 2008.
/// </remarks>
internal sealed class FactorEvaluator
{
    private readonly DenseMatrix _raw = new(), _whitened = new();
    private double[][] _values = [];
    private int[] _columns = [];
    private double[] _residual = [];

    public bool UseNumericJacobians { get; set; }

    /// <summary>The whitened residual. It holds until the next call.</summary>
    public Span<double> Residual(Factor factor)
    {
        Span<double> residual = Prepare(factor);
        factor.Evaluate(Values(factor, atLinearizationPoint: false), residual, default);
        factor.Whitening?.Apply(residual);
        return residual;
    }

    public double Cost(Factor factor)
    {
        Span<double> residual = Residual(factor);
        double squaredNorm = DenseKernels.Dot(residual, residual);
        return 0.5 * (factor.Loss?.Evaluate(squaredNorm).Value ?? squaredNorm);
    }

    /// <summary>The whitened [J r], corrected for the loss. It holds until the next call.</summary>
    public DenseMatrix Linearize(Factor factor, out double cost)
    {
        DenseMatrix augmented = Whitened(factor);
        double squaredNorm = 0;
        for (int row = 0; row < augmented.Rows; row++)
        {
            squaredNorm += augmented.Row(row)[^1] * augmented.Row(row)[^1];
        }

        cost = 0.5 * squaredNorm;
        if (factor.Loss is not null)
        {
            var (value, first, second) = factor.Loss.Evaluate(squaredNorm);
            TriggsCorrection.Apply(augmented, squaredNorm, first, second);
            cost = 0.5 * value;
        }

        return augmented;
    }

    /// <summary>The whitened [J r], with no loss. It holds until the next call.</summary>
    public DenseMatrix Whitened(Factor factor)
    {
        Span<double> residual = Prepare(factor);
        int count = factor.Arguments.Length;
        bool anyFrozen = false;
        for (int i = 0; i < count; i++)
        {
            _columns[i + 1] = _columns[i] + factor.Arguments[i].Size;
            anyFrozen |= factor.Arguments[i].IsFrozen;
        }

        int width = _columns[count];
        _raw.Reset(residual.Length, width + 1);
        var jacobians = new Jacobians(_raw, _columns.AsSpan(0, count + 1));
        if (UseNumericJacobians)
        {
            CentralDifferences.Differentiate(factor, Values(factor, atLinearizationPoint: true), jacobians);
        }
        else
        {
            factor.Evaluate(Values(factor, atLinearizationPoint: true), residual, jacobians);
        }

        if (anyFrozen || UseNumericJacobians)
        {
            factor.Evaluate(Values(factor, atLinearizationPoint: false), residual, default);
        }

        for (int row = 0; row < residual.Length; row++)
        {
            _raw[row, width] = residual[row];
        }

        if (factor.Whitening is null)
        {
            return _raw;
        }

        DenseKernels.TransposeMultiply(factor.Whitening.Transpose, _raw, _whitened);
        return _whitened;
    }

    private Span<double> Prepare(Factor factor)
    {
        if (_values.Length < factor.Arguments.Length || _residual.Length < factor.ResidualSize)
        {
            _values = new double[Math.Max(_values.Length, factor.Arguments.Length)][];
            _columns = new int[_values.Length + 1];
            _residual = new double[Math.Max(_residual.Length, factor.ResidualSize)];
        }

        return _residual.AsSpan(0, factor.ResidualSize);
    }

    private ReadOnlySpan<double[]> Values(Factor factor, bool atLinearizationPoint)
    {
        for (int i = 0; i < factor.Arguments.Length; i++)
        {
            _values[i] = atLinearizationPoint ? factor.Arguments[i].JacobianPoint : factor.Arguments[i].Current;
        }

        return new ReadOnlySpan<double[]>(_values, 0, factor.Arguments.Length);
    }
}
