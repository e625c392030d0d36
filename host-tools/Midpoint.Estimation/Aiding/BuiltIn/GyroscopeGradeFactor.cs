using Midpoint.Estimation.Window;
using Midpoint.Geometry;
using Midpoint.Optimization;

namespace Midpoint.Estimation.Aiding.BuiltIn;

/// <summary>
/// A gyroscope's three biases are of one order of size, whatever that is: r = b_g / σ, where σ is learnt from the biases
/// themselves. Gravity reveals two of them. On a ground vehicle that is all that tells of the third, the one that turns the
/// heading, whether it is a raw chip's or a calibrated unit's, a hundred times smaller.
/// </summary>
internal sealed class GyroscopeGradeFactor() : AidingFactor(3, blocks: 1)
{
    /// <summary>In rad/s: the Earth's rotation, which is not modelled, is about half of this.</summary>
    private const double LeastSigma = 1.5e-4, Margin = 2;

    private double _sigma = StartState.UnknownGyroscopeBias;

    public void Join(WindowState state)
    {
        Connect(state.MotionBlock);
        Whitening!.SetSigmas(_sigma, _sigma, _sigma);
    }

    /// <summary>
    /// Takes σ from the two level axes, with their uncertainty. Where the third proves larger, σ gives way to it.
    /// </summary>
    public void Learn(WindowState state, Posterior posterior)
    {
        Span<double> covariance = stackalloc double[WindowState.MotionSize * WindowState.MotionSize];
        posterior.Covariance([state.MotionBlock], covariance);
        Vector3D bias = state.Bias.Gyroscope, up = state.WorldFromBody.Rotation.Inverse() * Vector3D.UnitZ;
        Matrix3D squares = Covariances.Block(covariance, WindowState.GyroscopeBias, WindowState.GyroscopeBias)
            + Matrix3D.Outer(bias, bias);
        double level = Math.Sqrt((squares.Trace - up.Dot(squares * up)) / 2);
        _sigma = Math.Max(LeastSigma, Math.Max(Margin * level, bias.Length));
    }

    public override void Evaluate(ReadOnlySpan<double[]> values, Span<double> residual, Jacobians jacobians)
    {
        WindowState.BiasOf(values[0]).Gyroscope.Write(residual);
        if (jacobians.AreWanted)
        {
            jacobians.Set(0, 0, WindowState.GyroscopeBias, Matrix3D.Identity);
        }
    }
}
