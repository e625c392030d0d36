using Midpoint.Geometry;
using Midpoint.Optimization;

namespace Midpoint.Estimation.Window;

/// <summary>Says that the body is at the same place in two states: r = (p_j − p_i)/σ.</summary>
internal sealed class StandstillFactor(WindowState from, WindowState to) : Factor(3, from.PoseBlock, to.PoseBlock)
{
    /// <summary>In metres.</summary>
    public double Sigma { get; set; } = 1;

    public void Join(WindowState first, WindowState second) => Connect(first.PoseBlock, second.PoseBlock);

    public override void Evaluate(ReadOnlySpan<double[]> values, Span<double> residual, Jacobians jacobians)
    {
        ((Vector3D.Read(values[1]) - Vector3D.Read(values[0])) / Sigma).Write(residual);
        if (jacobians.AreWanted)
        {
            jacobians.Set(0, 0, 0, Matrix3D.Identity * (-1 / Sigma));
            jacobians.Set(1, 0, 0, Matrix3D.Identity * (1 / Sigma));
        }
    }
}
