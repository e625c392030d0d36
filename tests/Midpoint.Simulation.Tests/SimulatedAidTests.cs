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
}
