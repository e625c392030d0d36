using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Optimization;

namespace Midpoint.Estimation.Window;

/// <summary>What a solve left of one IMU factor's residual, sorted by the noise that it bears on.</summary>
/// <param name="Turning">The gyroscope's share.</param>
/// <param name="Moving">The accelerometer's share.</param>
/// <param name="Jump">The step in position that would best explain the residual.</param>
/// <param name="JumpChiSquare">That step's chi-square, with three degrees of freedom.</param>
internal readonly record struct ImuFit(ResidualShare Turning, ResidualShare Moving, Vector3D Jump, double JumpChiSquare)
{
    private const int Size = ImuDelta.Size;

    /// <summary>The residual's first three groups of three rows.</summary>
    private const int Alpha = 0, Theta = 1, Beta = 2;

    /// <summary>A sound factor passes this once in a thousand.</summary>
    private const double JumpLimit = 16;

    /// <summary>
    /// The variance that the factor's position needs to pass over a step that the camera saw and the IMU did not, as a late
    /// stamp makes; zero if there is none. The IMU is so stiff that the window would rather bend its scale to explain it.
    /// </summary>
    public double JumpVariance => JumpChiSquare > JumpLimit ? Jump.SquaredLength * (1 - JumpLimit / JumpChiSquare) : 0;

    /// <summary>
    /// The whitened residual r should scatter as I − C, with C from the posterior. With A the whitened directions of a
    /// step in position, Aᵀr pulls for one and Aᵀ(I − C)A is the information on it.
    /// </summary>
    public static ImuFit Of(ImuFactor factor, Posterior posterior)
    {
        Span<double> residual = stackalloc double[Size], explained = stackalloc double[Size * Size],
            axes = stackalloc double[3 * Size];
        posterior.Predict(factor, residual, explained);
        for (int axis = 0; axis < 3; axis++)
        {
            axes[axis * Size + axis] = 1;
            factor.Whitening!.Apply(axes.Slice(axis * Size, Size));
        }

        ResidualShare turning = default, translating = default;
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
            var share = new ResidualShare(residual[i] * residual[i], 1 - explained[i * (Size + 1)]);
            turning += i / 3 == Theta ? share : default;
            translating += i / 3 is Alpha or Beta ? share : default;
        }

        Vector3D jump = information.Inverse() * pull;
        return new ImuFit(turning, translating, jump, jump.Dot(pull));
    }
}
