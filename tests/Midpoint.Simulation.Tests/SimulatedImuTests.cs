using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Sensors;

namespace Midpoint.Simulation.Tests;

public class SimulatedImuTests
{
    [Theory]
    [InlineData(0, 1)]
    [InlineData(3, 3.162)]
    public void Noise_has_the_stated_density_plus_the_vibration(double vibration, double expected)
    {
        var simulator = new Simulator(new() { Camera = null, Imu = new() { Vibration = vibration } });

        double variance = Samples(simulator).Average(sample =>
        {
            TrueState truth = simulator.TruthAt(sample.TimeNs);
            return (sample.Accelerometer - truth.SpecificForce - truth.Bias.Accelerometer).SquaredLength / 3;
        });

        Assert.InRange(Math.Sqrt(variance / 200) / simulator.Rig.Imu.Noise.AccelerometerNoiseDensity / expected, 0.97, 1.03);
    }

    [Fact]
    public void The_bias_walks_at_the_stated_rate()
    {
        var simulator = new Simulator(new() { Camera = null, Duration = 900 });
        Vector3D[] biases = [.. simulator.Truth(1).Select(truth => truth.Bias.Gyroscope)];

        double step = Math.Sqrt(biases.Zip(biases.Skip(1), (a, b) => (b - a).SquaredLength / 3).Average());

        Assert.InRange(step / simulator.Rig.Imu.Noise.GyroscopeRandomWalk, 0.95, 1.05);
    }

    [Fact]
    public void A_knock_clips_and_a_gap_loses_its_samples()
    {
        var scenario = new Scenario { Camera = null, Duration = 3, Knocks = [1], Imu = new() { Gaps = [new(2, 2.5)] } };

        ImuSample[] free = Samples(new(scenario));
        ImuSample[] clipped = Samples(new(scenario with { Imu = scenario.Imu with { AccelerometerRange = 19.6 } }));

        Assert.Equal(501, free.Length);
        Assert.InRange(free.Max(sample => sample.Accelerometer.Z), 60, 75);
        Assert.Equal(19.6, clipped.Max(sample => sample.Accelerometer.Z));
    }

    [Fact]
    public void The_seed_alone_decides_the_samples()
    {
        var scenario = new Scenario { Duration = 1 };

        Assert.Equal(Samples(new(scenario)), Samples(new(scenario with { Camera = null, Aids = [new GnssOptions()] })));
        Assert.NotEqual(Samples(new(scenario)), Samples(new(scenario with { Seed = 2 })));
    }

    private static ImuSample[] Samples(Simulator simulator) =>
        [.. simulator.Measurements().OfType<ImuMeasurement>().Select(measurement => measurement.Sample)];
}
