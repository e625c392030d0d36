using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Sensors;

namespace Midpoint.Simulation.Tests;

public class MotionTests
{
    private static readonly Scenario Exact =
        new() { Camera = null, Imu = new() { NoiseScale = 0, InitialBias = default(ImuBias) } };

    public static TheoryData<MotionKind> Motions => [.. Enum.GetValues<MotionKind>()];

    [Theory]
    [MemberData(nameof(Motions))]
    public void Exact_samples_integrate_to_the_true_pose(MotionKind motion)
    {
        var simulator = new Simulator(
            Exact with { Motion = motion, Duration = 5, Heading = 1, Rests = [new(0, 1)], Imu = Exact.Imu with { RateHz = 1000 } });
        var history = new InertialHistory(null, null);
        foreach (ImuMeasurement measurement in simulator.Measurements().OfType<ImuMeasurement>())
        {
            history.Add(measurement.Sample);
        }

        TrueState first = simulator.TruthAt(simulator.StartNs), last = simulator.TruthAt(simulator.EndNs);
        ImuMotion delta = history.IntegrateMean(simulator.StartNs, simulator.EndNs, default);
        Pose integrated = first.WorldFromBody * new Pose(delta.Rotation, delta.Alpha);
        Vector3D position = integrated.Position + first.Velocity * 5 - Vector3D.UnitZ * (9.81 * 25 / 2);
        Assert.InRange((position - last.WorldFromBody.Position).Length, 0, 1e-3);
        Assert.InRange((integrated.Rotation.Inverse() * last.WorldFromBody.Rotation).Angle, 0, 1e-5);
    }

    [Fact]
    public void A_rest_is_still_and_a_cruise_is_steady()
    {
        var simulator = new Simulator(
            Exact with { Motion = MotionKind.Car, Duration = 900, Rests = [new(10, 20)], Cruises = [new(800, 860)] });
        TrueState At(double time) => simulator.TruthAt(simulator.StartNs + Nanoseconds.FromSeconds(time));

        Assert.Equal(At(10.1).WorldFromBody, At(19.9).WorldFromBody);
        Assert.InRange((At(801).Velocity - At(859).Velocity).Length, 0, 1e-6);
        Assert.Equal(10, At(830).Velocity.Length, 1e-6);
        Assert.Equal(9.81, At(830).SpecificForce.Length, 1e-4);
        Assert.True(At(880).AngularVelocity.Length > 1e-3);
    }

    [Fact]
    public void The_car_does_not_slip_sideways()
    {
        var simulator = new Simulator(Exact with { Motion = MotionKind.Car, Aids = [new WheelOptions()] });
        Vector3D axle = simulator.TrueRig.Aids[0].BodyFromSensor.Position;

        Assert.All(simulator.Truth(2), truth =>
            Assert.InRange((truth.WorldFromBody.Rotation.Inverse() * truth.VelocityOf(axle)).AngleTo(Vector3D.UnitX), 0, 1e-5));
    }

    [Fact]
    public void Fast_rotation_passes_two_radians_a_second() =>
        Assert.InRange(
            new Simulator(Exact with { Motion = MotionKind.FastRotation }).Truth(20).Max(t => t.AngularVelocity.Length), 2, 4);
}
