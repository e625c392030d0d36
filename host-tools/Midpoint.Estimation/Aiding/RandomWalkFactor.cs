using Midpoint.Optimization;

namespace Midpoint.Estimation.Aiding;

/// <summary>Lets unknowns drift from one block to the next, each by the same standard deviation: r = (later − earlier)/σ.</summary>
internal sealed class RandomWalkFactor(ParameterBlock earlier, ParameterBlock later, double sigma)
    : Factor(earlier.Values.Length, earlier, later)
{
    public override void Evaluate(ReadOnlySpan<double[]> values, Span<double> residual, Jacobians jacobians)
    {
        for (int i = 0; i < ResidualSize; i++)
        {
            residual[i] = (values[1][i] - values[0][i]) / sigma;
            if (jacobians.AreWanted)
            {
                (jacobians[0, i, i], jacobians[1, i, i]) = (-1 / sigma, 1 / sigma);
            }
        }
    }
}
