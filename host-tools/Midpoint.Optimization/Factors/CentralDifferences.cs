namespace Midpoint.Optimization;

/// <summary>Numeric Jacobians of any factor, along its blocks' manifolds.</summary>
/// <remarks>Nocedal and Wright, "Numerical Optimization", 2nd edition, section 8.1.</remarks>
internal static class CentralDifferences
{
    /// <summary>Near the cube root of the rounding error, where that and the truncation error balance.</summary>
    private const double RelativeStep = 4e-6;

    /// <summary>Moves the arrays in <paramref name="values"/> while it works, and puts them back.</summary>
    public static void Differentiate(Factor factor, ReadOnlySpan<double[]> values, Jacobians jacobians)
    {
        int size = factor.ResidualSize;
        Span<double> residuals = size <= 64 ? stackalloc double[2 * size] : new double[2 * size];
        for (int block = 0; block < values.Length; block++)
        {
            Differentiate(factor, values, block, residuals[..size], residuals[size..], jacobians);
        }
    }

    private static void Differentiate(
        Factor factor, ReadOnlySpan<double[]> values, int block, Span<double> ahead, Span<double> behind, Jacobians jacobians)
    {
        Manifold manifold = factor.Arguments[block].Manifold;
        int total = manifold.AmbientSize + manifold.TangentSize;
        Span<double> scratch = total <= 128 ? stackalloc double[total] : new double[total];
        Span<double> centre = scratch[..manifold.AmbientSize], delta = scratch[manifold.AmbientSize..];
        values[block].CopyTo(centre);
        for (int column = 0; column < delta.Length; column++)
        {
            double step = RelativeStep * (manifold is EuclideanManifold ? Math.Max(1, Math.Abs(centre[column])) : 1);
            delta[column] = step;
            manifold.Plus(centre, delta, values[block]);
            factor.Evaluate(values, ahead, default);
            delta[column] = -step;
            manifold.Plus(centre, delta, values[block]);
            factor.Evaluate(values, behind, default);
            delta[column] = 0;
            for (int row = 0; row < ahead.Length; row++)
            {
                jacobians[block, row, column] = (ahead[row] - behind[row]) / (2 * step);
            }
        }

        centre.CopyTo(values[block]);
    }
}
