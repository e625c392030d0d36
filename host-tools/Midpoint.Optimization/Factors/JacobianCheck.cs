using Midpoint.Geometry.Dense;

namespace Midpoint.Optimization;

/// <summary>Compares a factor's analytic Jacobians with central differences.</summary>
public static class JacobianCheck
{
    /// <summary>
    /// The largest difference at the blocks' current values, relative to the largest entry of its row.
    /// Right Jacobians give about 1e-8 or less.
    /// </summary>
    public static double WorstError(Factor factor)
    {
        DenseMatrix analytic = new FactorEvaluator().Whitened(factor);
        DenseMatrix numeric = new FactorEvaluator { UseNumericJacobians = true }.Whitened(factor);
        double worst = 0;
        for (int row = 0; row < analytic.Rows; row++)
        {
            double largest = double.Epsilon, difference = 0;
            for (int column = 0; column < analytic.Columns - 1; column++)
            {
                largest = Math.Max(largest, Math.Max(Math.Abs(numeric[row, column]), Math.Abs(analytic[row, column])));
                difference = Math.Max(difference, Math.Abs(numeric[row, column] - analytic[row, column]));
            }

            worst = Math.Max(worst, difference / largest);
        }

        return worst;
    }
}
