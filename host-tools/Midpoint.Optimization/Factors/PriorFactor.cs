using Midpoint.Geometry;

namespace Midpoint.Optimization;

/// <summary>Holds a block near a mean: r = x ⊟ mean. Give it a <see cref="Factor.Whitening"/>.</summary>
public sealed class PriorFactor : Factor
{
    private readonly double[] _mean;

    /// <summary>A prior whose mean is the block's present value.</summary>
    public PriorFactor(ParameterBlock block, Whitening whitening)
        : base(block.Size, block) => (_mean, Whitening) = (block.Values.ToArray(), whitening);

    /// <summary>The mean, in the form of the block's values.</summary>
    public Span<double> Mean => _mean;

    /// <inheritdoc/>
    public override void Evaluate(ReadOnlySpan<double[]> values, Span<double> residual, Jacobians jacobians)
    {
        Manifold manifold = Arguments[0].Manifold;
        manifold.Minus(values[0], _mean, residual);
        if (!jacobians.AreWanted)
        {
            return;
        }

        if (manifold is not (EuclideanManifold or PoseManifold or RotationManifold))
        {
            CentralDifferences.Differentiate(this, values, jacobians);
            return;
        }

        int flat = manifold is EuclideanManifold ? ResidualSize : ResidualSize - 3;
        for (int i = 0; i < flat; i++)
        {
            jacobians[0, i, i] = 1;
        }

        if (flat < ResidualSize)
        {
            jacobians.Set(0, flat, flat, Rotation.InverseRightJacobian(Vector3D.Read(residual[flat..])));
        }
    }
}
