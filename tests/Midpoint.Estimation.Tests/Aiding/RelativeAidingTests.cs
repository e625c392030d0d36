using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Simulation;
using static Midpoint.Estimation.Tests.SimulatedRun;

namespace Midpoint.Estimation.Tests.Aiding;

public class RelativeAidingTests
{
    [Fact]
    public void A_wrong_wheel_radius_and_mounting_are_estimated()
    {
        var wheels = new WheelOptions { Scale = 1.02, MountingError = new(Rotation.Exp(new(0, 0.05, -0.05)), default) };
        var run = new SimulatedRun(Car(30, new GnssOptions(), wheels));
        AidingStatus status = run.Estimator.Aiding[1];

        Assert.Equal(1 / 1.02, status.Scale!.Value, 0.002);
        Assert.InRange((status.Calibration.BodyFromSensor.Rotation * Vector3D.UnitX).AngleTo(Vector3D.UnitX), 0, 0.01);
    }

    [Fact]
    public void A_second_of_slip_is_gated()
    {
        Scenario scenario = Car(20, new WheelOptions()) with { Rests = [new(0, 2)] };
        SimulatedRun clean = new(scenario), slipping = new(scenario with { Aids = [new WheelOptions { Slips = [new(12, 13)] }] });

        // The wheels overstate the distance by 4 m.
        Assert.InRange((slipping.Estimates[^1].WorldFromBody.Position - clean.Estimates[^1].WorldFromBody.Position).Length, 0, 0.4);
        Assert.Empty(clean.Rejections);
        Assert.NotEmpty(slipping.Rejections);
        Assert.All(slipping.Rejections, time => Assert.InRange(time, 12, 13.5));
    }

    [Fact]
    public void Odometry_that_jumps_2_m_is_gated()
    {
        var lidar = new OdometryOptions { BodyFromSensor = new(Rotation.Exp(new(0, 0, 1)), new(0.8, -0.3, 0.8)) };
        SimulatedRun clean = new(Car(15, lidar)), jumping = new(Car(15, lidar with { Jumps = [new(10, new(0, 2, 0))] }));

        Assert.InRange((jumping.Estimates[^1].WorldFromBody.Position - clean.Estimates[^1].WorldFromBody.Position).Length, 0, 0.6);
        Assert.InRange(Assert.Single(jumping.Rejections), 10, 10.5);
        Assert.InRange(clean.Score.Ate, 0, 1);
    }

    [Fact]
    public void Without_the_constraint_a_vehicle_may_move_sideways()
    {
        Scenario drifting = Car(15, new PoseOptions(), new WheelOptions()) with { Motion = MotionKind.Corridor };
        SimulatedRun bound = new(drifting, new() { AdaptNoise = false }),
            free = new(drifting, new() { AdaptNoise = false, NoSideslip = false });

        Assert.True(bound.Estimator.Aiding[1].Rejected > 10);
        Assert.InRange(free.Estimator.Aiding[1].Rejected, 0, 2);
    }

    [Fact]
    public void Wheels_keep_a_cameras_scale_over_a_minute_at_constant_velocity()
    {
        var run = new SimulatedRun(Car(80, new WheelOptions { Scale = 1.02 }) with
        {
            Cruises = [new(20, 80)],
            Camera = new() { RateHz = 10, TrackCount = 60 }
        });
        List<Estimate> cruise = run.Between(20, 80);

        double travelled = (cruise[^1].WorldFromBody.Position - cruise[0].WorldFromBody.Position).Length;

        Assert.Equal(1, travelled / (run.TruthAt(cruise[^1]).Position - run.TruthAt(cruise[0]).Position).Length, 0.01);
    }

    [Fact]
    public void An_IMU_alone_holds_its_tilt_stands_still_and_says_that_position_drifts()
    {
        var imu = new ImuOptions { InitialBias = new ImuBias(new(0.03, -0.02, 0.05), new(0.3, -0.2, 0.1)) };
        var run = new SimulatedRun(new Scenario
        {
            Camera = null,
            Motion = MotionKind.HandHeld,
            Duration = 40,
            Imu = imu,
            Rests = [new(0, 3), new(30, 40)]
        });
        List<Estimate> parked = run.Between(33, 40);

        Assert.All(run.Estimates, estimate => Assert.InRange(
            (estimate.WorldFromBody.Rotation.Inverse() * Vector3D.UnitZ)
                .AngleTo(run.TruthAt(estimate).Rotation.Inverse() * Vector3D.UnitZ), 0, 0.02));
        Assert.All(parked, estimate => Assert.InRange(estimate.Velocity.Length, 0, 0.02));
        Assert.NotEqual(Health.Tracking, run.Between(10, 11)[0].Health);
        Assert.Contains("position drifts", Assert.Single(run.Findings, finding => finding.Code == "imu-only").Message);
    }

    [Fact]
    public void A_window_that_is_rebuilt_from_the_wheels_carries_on_without_a_leap()
    {
        // The camera's stamps are so far off that their correction rebuilds the young window, from a start in the past.
        var run = new SimulatedRun(
            new Scenario { Motion = MotionKind.Car, Duration = 4, Seed = 4, Aids = [new WheelOptions()] },
            describe: rig => rig with { Cameras = [rig.Cameras[0] with { TimeOffset = rig.Cameras[0].TimeOffset + 0.03 }] });

        Assert.InRange(run.Score.LargestError, 0, 2);
    }
}
