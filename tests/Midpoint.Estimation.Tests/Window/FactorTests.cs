using Midpoint.Estimation.Window;
using Midpoint.Geometry;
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
        Factor[] factors = [to.Incoming!, new AnchorFactor(to, 0.1, 0.2, 0.3), new StandstillFactor(from, to) { Sigma = 0.01 }];
        foreach (ParameterBlock block in to.Incoming!.Blocks)
        {
            double[] step = [.. Enumerable.Range(0, block.Manifold.TangentSize).Select(_ => random.NextNormal() * disturbance)];
            block.Manifold.Plus(block.Values, step, block.Values);
        }

        Assert.All(factors, factor => Assert.InRange(JacobianCheck.WorstError(factor), 0, 1e-7));
    }

    [Fact]
    public void The_IMU_factor_at_the_truth_has_unit_variance()
    {
        var simulator = new Simulator(new Scenario { Duration = 40, Camera = null });
        var inertial = new Geometry.Inertial.InertialHistory();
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
}
