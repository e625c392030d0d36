using Midpoint.Geometry;
using Midpoint.Optimization;

namespace Midpoint.Estimation;

/// <summary>Says that the body is at the same place in two states: r = (p_j − p_i)/σ.</summary>
internal sealed class StandstillFactor(WindowState from, WindowState to) : Factor(3, from.PoseBlock, to.PoseBlock)
{
    private double _weight = 1;

    public void Join(WindowState first, WindowState second, double sigma)
    {
        Connect(first.PoseBlock, second.PoseBlock);
        _weight = 1 / sigma;
    }

    public override void Evaluate(ReadOnlySpan<double[]> values, Span<double> residual, Jacobians jacobians)
    {
        ((Vector3D.Read(values[1]) - Vector3D.Read(values[0])) * _weight).Write(residual);
        if (jacobians.AreWanted)
        {
            jacobians.Set(0, 0, 0, Matrix3D.Identity * -_weight);
            jacobians.Set(1, 0, 0, Matrix3D.Identity * _weight);
        }
    }
}
