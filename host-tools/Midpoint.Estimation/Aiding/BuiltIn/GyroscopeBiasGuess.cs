using Midpoint.Estimation.Window;
using Midpoint.Geometry;
using Midpoint.Optimization;

namespace Midpoint.Estimation.Aiding.BuiltIn;

/// <summary>
/// Guesses that a gyroscope's three biases are of one order of size, whatever that is. Gravity reveals two of them. On a ground
/// vehicle that is all that tells of the third, the one that turns the heading, whether it is a raw chip's or a calibrated unit's,
/// a hundred times smaller. The guess may be wrong, so it steers the estimate but is not allowed to narrow the covariance.
/// </summary>
internal sealed class GyroscopeBiasGuess(SlidingWindow window)
{
    /// <summary>In rad/s: the Earth's rotation, which is not modelled, is about half of this.</summary>
    private const double LeastSigma = 1.5e-4, Margin = 2;

    private const int Bias = WindowState.PoseSize + WindowState.GyroscopeBias, Size = WindowState.PoseSize + WindowState.MotionSize;

    private readonly GyroscopeBiasFactor _factor = new();
    private double _sigma = StartState.UnknownGyroscopeBias;

    /// <summary>It is one piece of knowledge, so it moves on with the newest state and never enters the prior.</summary>
    public void Attach()
    {
        window.Problem.Remove(_factor);
        window.Problem.Add(_factor.Join(window.Newest, _sigma));
    }

    /// <summary>
    /// After a solve: the expected squared error of the newest pose if the guess counts for nothing. Taking the factor out again
    /// would add K A⁻¹Kᵀ to the covariance and move the pose by d = K A⁻¹b, where K is the pose's covariance with the bias b and
    /// A = σ²I − Σ_bb. The pose stays where it is, so ddᵀ is added too. At a keyframe the next guess is made.
    /// </summary>
    public PoseCovariance Discount(in PoseCovariance covariance)
    {
        WindowState state = window.Newest;
        Span<double> joint = stackalloc double[Size * Size];
        window.Problem.Posterior.Covariance([state.PoseBlock, state.MotionBlock], joint);
        Vector3D bias = state.Bias.Gyroscope;
        Matrix3D ofBias = Covariances.Block(joint, Bias, Bias);
        Matrix3D inverse = (Matrix3D.Identity * (_factor.Sigma * _factor.Sigma) - ofBias).Inverse();
        Matrix3D middle = inverse + Matrix3D.Outer(inverse * bias, inverse * bias);
        Matrix3D worldFromBody = PoseManifold.Read(state.PoseBlock.LinearizationPoint).Rotation.ToMatrix();
        Matrix3D position = Covariances.Block(joint, 0, Bias);
        Matrix3D attitude = worldFromBody * Covariances.Block(joint, WindowState.Attitude, Bias);
        if (state.IsKeyframe)
        {
            Learn(bias, ofBias, up: state.WorldFromBody.Rotation.Inverse() * Vector3D.UnitZ);
        }

        return new PoseCovariance(
            covariance.Position + position * middle * position.Transposed(),
            covariance.Attitude + attitude * middle * attitude.Transposed(),
            covariance.PositionAttitude + position * middle * attitude.Transposed());
    }

    /// <summary>
    /// Takes σ from the two level axes, with their uncertainty. Where the third proves larger, σ gives way to it.
    /// </summary>
    private void Learn(Vector3D bias, in Matrix3D covariance, Vector3D up)
    {
        Matrix3D squares = covariance + Matrix3D.Outer(bias, bias);
        double level = Math.Sqrt((squares.Trace - up.Dot(squares * up)) / 2);
        _sigma = Math.Max(LeastSigma, Math.Max(Margin * level, bias.Length));
    }
}
