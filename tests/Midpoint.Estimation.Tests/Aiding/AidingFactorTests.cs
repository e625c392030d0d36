using Midpoint.Estimation.Aiding;
using Midpoint.Estimation.Aiding.BuiltIn;
using Midpoint.Estimation.Window;
using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Optimization;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Estimation.Tests.Aiding;

public class AidingFactorTests
{
    private const long Millisecond = 1_000_000;

    private static readonly Pose Mounting = new(Rotation.Exp(new(0.3, -0.5, 1)), new(1, -0.4, 0.6));
    private static readonly Vector3D Ones = new(1, 1, 1);

    private readonly Simulator _simulator = new(new()
    {
        Motion = MotionKind.FastRotation,
        Camera = null,
        Duration = 1.5,
        Imu = new() { NoiseScale = 0, RateHz = 1000 },
    });

    private readonly SensorClock _clock = new(stated: 0, isEstimated: true);
    private readonly SlidingWindow _window;
    private readonly WindowState _from, _to;

    public AidingFactorTests()
    {
        _window = new SlidingWindow(History(_simulator), _simulator.Rig.Imu.Noise, 0, 9.81);
        TrueState truth = _simulator.TruthAt(_simulator.StartNs + 500 * Millisecond);
        _from = _window.Begin(new BodyState(truth.TimeNs, truth.WorldFromBody, truth.Velocity, truth.Bias));
        _to = _window.Append(truth.TimeNs + 400 * Millisecond);
    }

    [Theory]
    [InlineData(-300)]
    [InlineData(0)]
    [InlineData(250)]
    public void A_reading_before_or_after_a_state_has_no_residual_at_the_truth_and_right_Jacobians(int milliseconds)
    {
        TrueState truth = _simulator.TruthAt(_from.TimeNs + milliseconds * Millisecond);
        var tie = new FrameTie(new(1, 2, 3), new(-20, 30, 5), 2);
        Pose fixedFromSensor = tie.FixedFromWorld * truth.WorldFromBody * Mounting;
        var (position, attitude, velocity) = (new PositionFactor(), new AttitudeFactor(), new VelocityFactor());
        ReadingFactor[] factors = [position, attitude, velocity];
        Array.ForEach(factors, factor => factor.Join(_window, _from, tie, _clock, truth.TimeNs, Mounting));
        position.Measure(fixedFromSensor.Position, Ones);
        attitude.Measure(fixedFromSensor.Rotation, 1);
        velocity.Measure(tie.FixedFromWorld.Rotation * truth.VelocityOf(Mounting.Position), Ones);

        Check(factors);
    }

    [Theory]
    [InlineData(-200)]
    [InlineData(200)]
    public void A_factor_extrapolates_a_small_change_of_its_time_offset_and_is_integrated_again_for_a_large_one(int milliseconds)
    {
        long statedNs = _from.TimeNs + 100 * Millisecond;
        var factor = new PositionFactor();
        factor.Join(_window, _from, FrameTie.Same(), _clock, statedNs, Mounting);
        double Miss(long offsetNs, double correction)
        {
            factor.Measure((_simulator.TruthAt(statedNs + offsetNs).WorldFromBody * Mounting).Position, Ones);
            _clock.Block.Values[0] = correction;
            return Vector3D.Read(_window.Problem.Residual(factor)).Length;
        }

        long smallNs = milliseconds * Millisecond / 20, largeNs = milliseconds * Millisecond;
        Assert.InRange(Miss(smallNs, Nanoseconds.ToSeconds(smallNs)) / Miss(smallNs, 0), 0, 0.1);
        Assert.InRange(Miss(largeNs, Nanoseconds.ToSeconds(largeNs)), 0.01, 10);
        _clock.ShiftNs = largeNs;
        factor.Retime(_window);
        Assert.InRange(Miss(largeNs, Nanoseconds.ToSeconds(largeNs)), 0, 1e-4);
    }

    [Fact]
    public void A_barometer_and_a_magnetometer_have_no_residual_at_the_truth_and_right_Jacobians()
    {
        TrueState truth = _simulator.TruthAt(_from.TimeNs + 130 * Millisecond);
        Pose sensor = truth.WorldFromBody * Mounting;
        var (barometer, magnetometer) = (new BarometerFactor(), new MagnetometerFactor());
        barometer.Join(
            _window, _from, FrameTie.Same(), _clock, truth.TimeNs, Mounting, new ParameterBlock(300.0), new ParameterBlock(1.1));
        barometer.Measure(300 + 1.1 * (sensor.Position.Z - 7), 7, 1);
        magnetometer.Join(
            _window, _from, FrameTie.Same(), _clock, truth.TimeNs, Mounting, new ParameterBlock(2, 20, -40, 5, -6, 7));
        magnetometer.Measure(sensor.Rotation.Inverse() * new Vector3D(2, 20, -40) + new Vector3D(5, -6, 7), 10);

        Check(barometer, magnetometer);
        CheckJacobians([new RandomWalkFactor(new ParameterBlock(1, 2), new ParameterBlock(3, 5), 0.3)]);
    }

    [Fact]
    public void Odometry_has_no_residual_at_the_truth_and_right_Jacobians()
    {
        long firstNs = _from.TimeNs + 70 * Millisecond, lastNs = _to.TimeNs - 90 * Millisecond;
        Pose SensorAt(long timeNs) => _simulator.TruthAt(timeNs).WorldFromBody * Mounting;
        var factor = new OdometryFactor();
        factor.Join(_window, (_from, firstNs), (_to, lastNs), new ParameterBlock(0, 0, 0), _clock, Mounting);
        factor.Measure(SensorAt(firstNs).Inverse() * SensorAt(lastNs), 1, 1);

        Check(factor);
    }

    [Fact]
    public void The_factors_of_wheels_and_rest_have_right_Jacobians()
    {
        var (wheels, turn, rest, bias) = (new WheelFactor(), new WheelTurnFactor(), new RestFactor(), new GyroscopeBiasFactor());
        WheelDelta delta = Roll(_window.Inertial, _from.Bias.Gyroscope, _ => 3);
        wheels.Join(_from, _to, new ParameterBlock(1, 0.1, 0, -1, 0.2, 0.5), _clock, Mounting.Rotation, delta);
        turn.Join(_window, _from, _to, new ParameterBlock(0.1, 0.01), _clock, Mounting.Rotation * Vector3D.UnitZ);
        turn.Measure(1, 1.4, 0.1);
        rest.Join(_from, _to, 1, 2, 3);
        bias.Join(_to, 0.1);

        CheckJacobians([wheels, turn, rest, bias]);
    }

    [Fact]
    public void The_wheels_bias_Jacobian_predicts_a_new_integration()
    {
        var change = new Vector3D(1, -2, 1.5) * 1e-4;
        WheelDelta before = Roll(_window.Inertial, default, step => 2 + 0.1 * step),
            after = Roll(_window.Inertial, change, step => 2 + 0.1 * step);

        Vector3D actual = (after.Travel - before.Travel) * Vector3D.UnitX;

        Assert.InRange((before.AlphaByGyroscopeBias * change - actual).Length / actual.Length, 0, 0.005);
    }

    [Theory]
    [InlineData(0.02, 1e-5)]
    [InlineData(1e-5, 0.02)]
    public void The_wheels_covariance_agrees_with_Monte_Carlo(double gyroscopeDensity, double speedDensity)
    {
        const int Runs = 1500;
        var random = new Random(3);
        double Noise(double density, double rateHz) => (random.NextDouble() - 0.5) * Math.Sqrt(12 * rateHz) * density;
        ImuSample[] samples =
            [.. _simulator.Measurements().OfType<ImuMeasurement>().Select(imu => imu.Sample).Where((_, index) => index % 5 == 0)];
        WheelDelta exact =
            Roll(_window.Inertial, default, _ => 3, gyroscopeDensity, Matrix3D.Diagonal(speedDensity * speedDensity, 0, 0));
        Matrix3D scatter = default;
        for (int run = 0; run < Runs; run++)
        {
            var history = new InertialHistory();
            foreach (ImuSample sample in samples.AsSpan(95, 90))
            {
                var error = new Vector3D(Noise(gyroscopeDensity, 200), Noise(gyroscopeDensity, 200), Noise(gyroscopeDensity, 200));
                history.Add(sample with { Gyroscope = sample.Gyroscope + error });
            }

            Vector3D miss = (Roll(history, default, _ => 3 + Noise(speedDensity, 100)).Travel - exact.Travel) * Vector3D.UnitX;
            scatter += Matrix3D.Outer(miss, miss / Runs);
        }

        Assert.InRange((scatter - exact.Covariance).Norm / exact.Covariance.Norm, 0, 0.1);
    }

    private static InertialHistory History(Simulator simulator)
    {
        var history = new InertialHistory();
        foreach (ImuMeasurement imu in simulator.Measurements().OfType<ImuMeasurement>())
        {
            history.Add(imu.Sample);
        }

        return history;
    }

    /// <summary>Moves every block well away from where the factors were integrated, and compares with finite differences.</summary>
    private static void CheckJacobians(Factor[] factors)
    {
        var random = new Random(1);
        foreach (ParameterBlock block in factors.SelectMany(factor => factor.Blocks).Distinct())
        {
            double[] step = [.. Enumerable.Range(0, block.Manifold.TangentSize).Select(_ => 0.4 * random.NextDouble() - 0.2)];
            block.Manifold.Plus(block.Values.ToArray(), step, block.Values);
        }

        Assert.All(factors, factor => Assert.InRange(JacobianCheck.WorstError(factor), 0, 1e-6));
    }

    private void Check(params AidingFactor[] factors)
    {
        Assert.All(factors, factor => Assert.InRange(_window.Problem.Residual(factor).ToArray().Max(Math.Abs), 0, 1e-4));
        CheckJacobians(factors);
    }

    /// <summary>Forty steps of 10 ms from the first state.</summary>
    private WheelDelta Roll(
        InertialHistory history, Vector3D bias, Func<int, double> speedAt, double gyroscopeDensity = 1e-3, Matrix3D? slip = null)
    {
        var delta = new WheelDelta(Vector3D.UnitX, bias, gyroscopeDensity, slip ?? Matrix3D.Identity);
        double[] speeds = [.. Enumerable.Range(0, 41).Select(speedAt)];
        for (int step = 0; step < 40; step++)
        {
            long timeNs = _from.TimeNs + step * 10 * Millisecond;
            delta.Add(history, timeNs, timeNs + 10 * Millisecond, speeds[step], speeds[step + 1]);
        }

        return delta;
    }
}
