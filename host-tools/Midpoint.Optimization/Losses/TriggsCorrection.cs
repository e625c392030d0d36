using Midpoint.Geometry.Dense;

namespace Midpoint.Optimization;

/// <summary>
/// Rewrites a factor's [J r] so that plain least squares on it has the robust gradient ρ′Jᵀr and the robust Hessian
/// Jᵀ(ρ′I + 2ρ″rrᵀ)J. With 1 − α = √(1 + 2sρ″/ρ′), that is J ← √ρ′(I − α rrᵀ/s)J and r ← √ρ′ r/(1 − α).
/// </summary>
/// <remarks>Triggs et al., "Bundle Adjustment: A Modern Synthesis", 2000, section 4.3.</remarks>
internal static class TriggsCorrection
{
    /// <summary>
    /// With less than this share of the weight left along r, the step along it has no bound: the ρ″ term is dropped.
    /// </summary>
    private const double LeastCurvature = 1e-2;

    public static void Apply(DenseMatrix augmented, double squaredNorm, double first, double second)
    {
        int last = augmented.Columns - 1;
        double curvature = 1 + 2 * squaredNorm * second / first, root = Math.Sqrt(first);
        double alpha = curvature > LeastCurvature ? 1 - Math.Sqrt(curvature) : 0;
        for (int column = 0; column < last; column++)
        {
            double along = 0;
            for (int row = 0; row < augmented.Rows && alpha != 0; row++)
            {
                along += augmented[row, last] * augmented[row, column] * alpha / squaredNorm;
            }

            for (int row = 0; row < augmented.Rows; row++)
            {
                augmented[row, column] = root * (augmented[row, column] - along * augmented[row, last]);
            }
        }

        for (int row = 0; row < augmented.Rows; row++)
        {
            augmented[row, last] *= root / (1 - alpha);
        }
    }
}
