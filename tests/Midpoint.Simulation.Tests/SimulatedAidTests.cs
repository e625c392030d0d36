using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Simulation.Tests;

public class SimulatedAidTests
{
    [Fact]
    public void A_degree_has_its_known_length()
    {
        var frame = new LocalTangentFrame(new(45, 10, 0));

        // At 45 degrees of latitude on WGS 84, a degree is 111,131.78 m north and 78,846.84 m east.
        Assert.Equal(111.13178, frame.ToLocal(new(45.001, 10, 0)).Y, 1e-4);
        Assert.Equal(78.84684, frame.ToLocal(new(45, 10.001, 0)).X, 1e-4);
    }

    [Theory]
    [InlineData(0, 179.99)]
    [InlineData(-33.9, 151.2)]
    [InlineData(90, 0)]
    public void Local_coordinates_survive_a_round_trip(double latitude, double longitude)
    {
        var frame = new LocalTangentFrame(new(latitude, longitude, 120));
        var local = new Vector3D(50_000, -20_000, 3_000);

        Assert.InRange((frame.ToLocal(frame.ToGeodetic(local)) - local).Length, 0, 1e-6);
    }

    [Fact]
    public void Fixes_are_of_the_antenna_and_one_is_the_outlier()
    {
        var antenna = new Pose(Rotation.Identity, new(1, 0, 0.5));
        var gnss = new GnssOptions
        {
            PositionSigma = 0.01,
            BodyFromSensor = antenna,
            Outliers = [new(3, new(50, 0, 0))],
            Outages = [new(5, 8)]
        };
        var simulator = new Simulator(new() { Motion = MotionKind.Car, Duration = 10, Camera = null, Aids = [gnss] });
        var frame = new LocalTangentFrame(simulator.Scenario.Origin);

        double[] errors = [.. simulator.Measurements().OfType<GnssMeasurement>().Select(fix =>
            (frame.ToLocal(new(fix.LatitudeDegrees, fix.LongitudeDegrees, fix.Altitude))
                - simulator.TruthAt(fix.TimeNs).WorldFromBody * antenna.Position).Length)];

        Assert.Equal(35, errors.Length);
        Assert.Equal(50, Assert.Single(errors, error => error > 0.1), 0.1);
    }

    [Fact]
    public void Wheels_add_up_to_the_scaled_distance_and_the_turn()
    {
        var wheels = new WheelOptions { Scale = 1.02, SpeedSigma = 0, Phase = 0.01 };
        var simulator = new Simulator(new() { Motion = MotionKind.Car, Duration = 10, Camera = null, Aids = [wheels] });
        List<WheelMeasurement> readings = [.. simulator.Measurements().OfType<WheelMeasurement>()];
        List<Pose> axle = [.. simulator.Truth().Select(truth => truth.WorldFromBody * simulator.TrueRig.Aids[0].BodyFromSensor)];

        double distance = axle.Zip(axle.Skip(1), (a, b) => (b.Position - a.Position).Length).Sum();
        Assert.Equal(1.02 * distance, readings.Sum(reading => (reading.LeftSpeed + reading.RightSpeed) / 2 / 50), 0.01);
        Assert.Equal(
            1.02 * (axle[^1].Rotation.Yaw - axle[0].Rotation.Yaw), readings.Sum(r => (r.RightSpeed - r.LeftSpeed) / 1.6 / 50),
                0.01);
    }

    [Fact]
    public void A_barometer_reads_the_height_with_its_noise_an_offset_and_a_gust()
    {
        Scenario scenario = new() { Duration = 40, Camera = null, Aids = [new BarometerOptions { OffsetRandomWalk = 0 }] };
        var simulator = new Simulator(ScenarioFaults.Add(scenario, "pressure-gust"));

        double[] errors = HeightErrors(simulator);

        double[] calm = [.. errors[..500], .. errors[525..]];
        double offset = calm.Average();
        Assert.Equal(("baro0", 1000), (simulator.Rig.Aids[0].Name, errors.Length));
        Assert.InRange(Math.Abs(offset), 1, 150);
        Assert.Equal(0.3, Math.Sqrt(calm.Average(error => Math.Pow(error - offset, 2))), 0.03);
        Assert.Equal(5, errors[500..525].Average() - offset, 0.2);
    }

    [Fact]
    public void A_barometers_offset_walks_as_stated()
    {
        double[] errors =
            HeightErrors(new(new() { Duration = 100, Camera = null, Aids = [new BarometerOptions { PositionSigma = 0 }] }));

        Assert.Equal(0.02, Math.Sqrt(25 * errors.Zip(errors.Skip(1), (a, b) => (b - a) * (b - a)).Average()), 0.001);
    }

    [Fact]
    public void The_field_points_north_and_down_whatever_the_mounting()
    {
        var compass = new MagnetometerOptions { BodyFromSensor = new(Rotation.Exp(new(0.4, -1, 2)), Vector3D.Zero) };
        Scenario scenario = new() { Duration = 20, Camera = null, Aids = [compass] };
        var simulator = new Simulator(((string[])["hard-iron", "declination", "magnetic-disturbance"])
            .Aggregate(scenario, ScenarioFaults.Add));
        AidingCalibration actual = simulator.TrueRig.Aids[0], stated = simulator.Rig.Aids[0];

        Vector3D[] microtesla = [.. simulator.Measurements().OfType<MagnetometerMeasurement>().Select(reading =>
            simulator.TruthAt(reading.TimeNs).WorldFromBody.Rotation * actual.BodyFromSensor.Rotation
            * (reading.Field - actual.HardIron.GetValueOrDefault()) * 1e6)];

        // 48 µT at 60° of dip is 24 µT level and 41.57 µT down. Of the 24, sin 12° points east.
        var earth = new Vector3D(4.99, 23.48, -41.57);
        Assert.InRange((microtesla[..500].Aggregate((a, b) => a + b) / 500 - earth).Length, 0, 0.1);
        Assert.Equal(0.3, Math.Sqrt(microtesla[750..].Average(field => Math.Pow((field - earth).Length, 2)) / 3), 0.03);
        Assert.Equal(20, (microtesla[624] - earth).Length, 1.0);
        Assert.Equal(15e-6, actual.HardIron.GetValueOrDefault().Length, 1e-6);
        Assert.Equal(("mag0", null, null), (stated.Name, stated.HardIron, stated.Declination));
    }

    [Fact]
    public void A_programs_own_kind_of_sensor_cannot_be_simulated() =>
        Assert.Contains("Choose from: gnss", Assert.Throws<InputException>(() => AidOptions.Named("custom")).Message);

    private static double[] HeightErrors(Simulator simulator) => [.. simulator.Measurements().OfType<BarometerMeasurement>().Select(
        air => air.PressureAltitude - simulator.Scenario.Origin.Altitude - simulator.TruthAt(air.TimeNs).WorldFromBody.Position.Z)];
}
