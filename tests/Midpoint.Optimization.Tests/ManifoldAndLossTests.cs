using Midpoint.Geometry.Dense;

namespace Midpoint.Optimization.Tests;

public class ManifoldAndLossTests
{
    private static readonly Dictionary<string, (Manifold Manifold, double[] Point)> Manifolds = new()
    {
        ["vector"] = (new EuclideanManifold(2), [1, -2]),
        ["rotation"] = (RotationManifold.Instance, [0.5, -0.5, 0.5, 0.5]),
        ["pose"] = (PoseManifold.Instance, [1, 2, 3, 0, 0.6, 0, 0.8]),
        ["sphere"] = (SphereManifold.Instance, [0.8, 0, -0.6]),
    };

    public static TheoryData<string, double> Steps => Methods.Times(Manifolds.Keys, 0, 1e-5, 0.5, 3.14);

    [Theory]
    [MemberData(nameof(Steps))]
    public void Minus_undoes_Plus_and_a_prior_has_the_right_Jacobian(string name, double length)
    {
        var (manifold, point) = Manifolds[name];
        double[] step = [.. Enumerable.Range(0, manifold.TangentSize).Select(i =>
            (i % 2 == 0 ? length : -length) / Math.Sqrt(manifold.TangentSize))];
        var block = new ParameterBlock(manifold);
        point.CopyTo(block.Values);
        var prior = new PriorFactor(block, Whitening.FromSigmas([.. step.Select(_ => 2.0)]));
        manifold.Plus(block.Values, step, block.Values);
        double[] back = new double[step.Length];
        manifold.Minus(block.Values, point, back);
        Assert.All(step.Zip(back), pair => Assert.Equal(pair.First, pair.Second, 1e-11));
        Assert.InRange(JacobianCheck.WorstError(prior), 0, 1e-7);
    }

    [Theory]
    [InlineData(true, 1, 1)]
    [InlineData(true, 9, 8)]
    [InlineData(false, 1, 0.8925742052568391)]
    [InlineData(false, 9, 4.714619985366585)]
    public void A_loss_has_its_value_and_derivatives(bool isHuber, double squared, double expected)
    {
        Loss loss = isHuber ? new HuberLoss(2) : new CauchyLoss(2);
        var (value, first, second) = loss.Evaluate(squared);
        var (ahead, behind) = (loss.Evaluate(squared + 1e-5), loss.Evaluate(squared - 1e-5));
        Assert.Equal(expected, value, 1e-12);
        Assert.Equal((ahead.Value - behind.Value) / 2e-5, first, 1e-9);
        Assert.Equal((ahead.First - behind.First) / 2e-5, second, 1e-9);
    }

    [Theory]
    [InlineData(3, true)]
    [InlineData(1, false)]
    public void Triggs_correction_gives_the_robust_gradient_and_keeps_the_weight_positive(double scale, bool keepsSecondDerivative)
    {
        double[] residual = [1.2, -0.9];
        var (_, first, second) = new CauchyLoss(scale).Evaluate(2.25);
        DenseMatrix augmented = new(2, 3), normal = new();
        (augmented[0, 0], augmented[1, 1], augmented[0, 2], augmented[1, 2]) = (1, 1, residual[0], residual[1]);
        TriggsCorrection.Apply(augmented, 2.25, first, second);
        DenseKernels.Gram(augmented, normal);
        foreach (var (i, j) in ((int, int)[])[(0, 0), (0, 1), (1, 1)])
        {
            Assert.Equal(first * residual[i], normal[i, 2], 1e-14);
            Assert.Equal((i == j ? first : 0) + (keepsSecondDerivative ? 2 * second * residual[i] * residual[j] : 0),
                normal[i, j], 1e-14);
        }
    }

    [Fact]
    public void A_wrong_Jacobian_fails_the_check() =>
        Assert.InRange(JacobianCheck.WorstError(new WrongSign(new ParameterBlock(3.0))), 1, 3);

    [Fact]
    public void Whitening_turns_a_covariance_into_the_identity_and_refuses_a_singular_one()
    {
        var whitening = new Whitening(2);
        whitening.SetCovariance([4, 2, 2, 10]);
        double[] residual = [2, 4];
        whitening.Apply(residual);
        Assert.All(residual, value => Assert.Equal(1, value, 1e-14));
        Assert.Throws<ArgumentException>(() => whitening.SetCovariance([1, 1, 1, 1]));
    }

    private sealed class WrongSign(ParameterBlock block) : Factor(1, block)
    {
        public override void Evaluate(ReadOnlySpan<double[]> values, Span<double> residual, Jacobians jacobians)
        {
            residual[0] = values[0][0];
            if (jacobians.AreWanted)
            {
                jacobians[0, 0, 0] = -1;
            }
        }
    }
}
