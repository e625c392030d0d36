namespace Midpoint.Optimization;

/// <summary>Computes a residual from the values of a factor's blocks.</summary>
public delegate void ResidualFunction(ReadOnlySpan<double[]> values, Span<double> residual);

/// <summary>A factor given by its residual alone. Its Jacobians come from central differences.</summary>
public sealed class NumericFactor(int residualSize, ResidualFunction function, params ReadOnlySpan<ParameterBlock> blocks)
    : Factor(residualSize, blocks)
{
    /// <inheritdoc/>
    public override void Evaluate(ReadOnlySpan<double[]> values, Span<double> residual, Jacobians jacobians)
    {
        function(values, residual);
        if (jacobians.AreWanted)
        {
            CentralDifferences.Differentiate(this, values, jacobians);
        }
    }
}
