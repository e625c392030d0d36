using Midpoint.Optimization;

namespace RobotProgram;

/// <summary>Says that a pose is at a measured height. The residual is in standard deviations.</summary>
internal sealed class HeightFactor(ParameterBlock pose, double height, double sigma) : Factor(residualSize: 1, pose)
{
    public override void Evaluate(ReadOnlySpan<double[]> values, Span<double> residual, Jacobians jacobians)
    {
        residual[0] = (PoseManifold.Read(values[0]).Position.Z - height) / sigma;
        if (jacobians.AreWanted)
        {
            // A pose's step is (dp, dθ), so column 2 is the change of height. NumericFactor would work this out by itself.
            jacobians[block: 0, row: 0, column: 2] = 1 / sigma;
        }
    }
}
