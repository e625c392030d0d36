using Midpoint.Estimation.Window;
using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Optimization;
using Midpoint.Simulation;

namespace Midpoint.Estimation.Tests.Window;

public class FactorTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(0.3)]
    public void Jacobians_meet_finite_differences(double disturbance)
    {
        SlidingWindow window = FilledWindow.Of(new Scenario { Duration = 2 }, new EstimatorOptions { Keyframes = 4 }).Window;
        var (from, to, random) = (window.States[1], window.States[2], new Random(1));
        Factor[] factors =
        [
            new InReadingUnits(to.Incoming!), new AnchorFactor(to, 0.1, 0.2, 0.3), new StandstillFactor(from, to) { Sigma = 0.01 },
        ];
        foreach (ParameterBlock block in to.Incoming!.Blocks)
        {
            double[] step = [.. Enumerable.Range(0, block.Manifold.TangentSize).Select(_ => random.NextNormal() * disturbance)];
            block.Manifold.Plus(block.Values, step, block.Values);
        }

        Assert.All(factors, factor => Assert.InRange(JacobianCheck.WorstError(factor), 0, 1e-7));
    }

    [Fact]
    public void A_state_that_has_run_away_does_not_make_its_imu_factor_throw()
    {
        SlidingWindow window = FilledWindow.Of(new Scenario { Duration = 2 }, new EstimatorOptions { Keyframes = 4 }).Window;
        var (from, factor) = (window.States[1], window.States[2].Incoming!);
        from.Values = from.Values with { Bias = new ImuBias(new(double.NaN, 0, 0), default) };

        Assert.Null(Record.Exception(() => factor.Integrate(window.Inertial, window.Noise)));
        Assert.Contains(factor.Delta.Covariance.ToArray(), double.IsNaN);
    }

    [Theory]
    [InlineData(0.1)]
    [InlineData(7)]
    public void The_evidence_for_another_prior_is_the_ratio_of_the_marginal_likelihoods(double ratio)
    {
        // Two unknowns with a unit prior, each measured once.
        double[] measured = [3, -0.5], variances = [0.2, 4];
        double LogLikelihood(double prior) => measured.Zip(variances).Sum(pair =>
            -0.5 * (pair.First * pair.First / (prior + pair.Second) + Math.Log(prior + pair.Second)));
        double[] posterior = [.. variances.Select(variance => variance / (1 + variance))];
        double[] means = [.. measured.Zip(variances, (value, variance) => value / (1 + variance))];

        double evidence = new GradedGroup(.., [new(1)]).LogEvidence(ratio, means, [posterior[0], 0, 0, posterior[1]], [1, 1]);

        Assert.Equal(LogLikelihood(ratio * ratio) - LogLikelihood(1), evidence, 1e-9);
    }

    [Fact]
    public void The_IMU_factor_at_the_truth_has_unit_variance()
    {
        var simulator = new Simulator(new Scenario { Duration = 40, Camera = null });
        var inertial = new InertialHistory();
        foreach (Sensors.ImuMeasurement imu in simulator.Measurements().OfType<Sensors.ImuMeasurement>())
        {
            inertial.Add(imu.Sample);
        }

        var window = new SlidingWindow(inertial, simulator.Rig.Imu.Noise, 0, 9.81);
        BodyState[] truth = [.. simulator.Truth(10).Select(at =>
            new BodyState(at.TimeNs, at.WorldFromBody, at.Velocity, at.Bias)).Skip(1).SkipLast(1)];
        double[] squares = new double[5];
        foreach (var (from, to) in truth.Zip(truth.Skip(1)))
        {
            window.Begin(from);
            window.Append(to.TimeNs).Values = to;
            ReadOnlySpan<double> residual = window.Problem.Residual(window.Newest.Incoming!);
            for (int part = 0; part < squares.Length; part++)
            {
                squares[part] += Vector3D.Read(residual[(3 * part)..]).SquaredLength / (3 * truth.Length);
            }
        }

        Assert.All(squares, variance => Assert.InRange(variance, 0.8, 1.2));
    }

    /// <summary>
    /// An IMU factor's derivatives by the gains are those of its residual with any change of the gains taken out again.
    /// </summary>
    private sealed class InReadingUnits(ImuFactor inner) : Factor(inner.ResidualSize, [.. inner.Blocks])
    {
        private double[]? _gains;

        public override void Evaluate(ReadOnlySpan<double[]> values, Span<double> residual, Jacobians jacobians)
        {
            _gains ??= inner.Blocks[^1].Values.ToArray();
            inner.Evaluate(values, residual, jacobians);
            double[] change = [.. values[^1].Zip(_gains, (now, first) => now - first)];
            foreach (int row in (int[])[ImuDelta.AlphaRow, ImuDelta.RotationRow, ImuDelta.BetaRow])
            {
                Matrix3D gain = Matrix3D.Read(change.AsSpan(row == ImuDelta.RotationRow ? 0 : ImuGains.Accelerometer), 3);
                (Vector3D.Read(residual[row..]) - gain.TransposeTimes(Vector3D.Read(residual[row..]))).Write(residual[row..]);
            }
        }
    }
}
