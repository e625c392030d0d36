using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Optimization;

namespace Midpoint.Estimation;

/// <summary>
/// Looks for a step in position that the other sensors saw and the IMU did not, as a late stamp or a lost sample makes.
/// The IMU is so stiff over one frame that the window would otherwise bend its scale and velocity to explain the step.
/// </summary>
internal static class JumpTest
{
    /// <summary>Chi-square with three degrees of freedom passes this once in a thousand.</summary>
    private static readonly double Limit = Tune.Get("JUMP", 16);

    /// <summary>After a solve: the variance that the factor's position needs on top of its own; zero if it is sound.</summary>
    public static double Slack(ImuFactor factor, Posterior posterior)
    {
        const int Size = ImuDelta.Size;
        Span<double> residual = stackalloc double[Size], explained = stackalloc double[Size * Size], axes = stackalloc double[3 * Size];
        posterior.Predict(factor, residual, explained);
        for (int axis = 0; axis < 3; axis++)
        {
            axes[axis * Size + axis] = 1;
            factor.Whitening!.Apply(axes.Slice(axis * Size, Size));
        }

        // With A the whitened directions of a step, its estimate is (Aᵀ(I − C)A)⁻¹Aᵀr.
        Matrix3D information = default;
        Vector3D pull = default;
        for (int i = 0; i < Size; i++)
        {
            Vector3D row = new(axes[i], axes[Size + i], axes[2 * Size + i]), unexplained = row * (1 + 1e-9);
            for (int j = 0; j < Size; j++)
            {
                unexplained -= new Vector3D(axes[j], axes[Size + j], axes[2 * Size + j]) * explained[i * Size + j];
            }

            information += Matrix3D.Outer(row, unexplained);
            pull += row * residual[i];
        }

        Vector3D jump = information.Inverse() * pull;
        double surprise = jump.Dot(pull);
        return surprise > Limit ? jump.SquaredLength * (1 - Limit / surprise) : 0;
    }
}
