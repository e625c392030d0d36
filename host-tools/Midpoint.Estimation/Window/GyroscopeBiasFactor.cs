using Midpoint.Geometry;
using Midpoint.Optimization;

namespace Midpoint.Estimation.Window;

/// <summary>Says that the gyroscope's bias is near zero: r = b_g/σ.</summary>
internal sealed class GyroscopeBiasFactor() : Factor(3, new ParameterBlock(0.0))
{
    /// <summary>In rad/s.</summary>
    public double Sigma { get; private set; } = 1;

    public GyroscopeBiasFactor Join(WindowState state, double sigma)
    {
        Connect(state.MotionBlock);
        Sigma = sigma;
        return this;
    }

    public override void Evaluate(ReadOnlySpan<double[]> values, Span<double> residual, Jacobians jacobians)
    {
        (WindowState.BiasOf(values[0]).Gyroscope / Sigma).Write(residual);
        if (jacobians.AreWanted)
        {
            jacobians.Set(0, 0, WindowState.GyroscopeBias, Matrix3D.Identity * (1 / Sigma));
        }
    }
}
