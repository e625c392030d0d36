using Midpoint.Geometry;
using Midpoint.Sensors;
using Midpoint.Simulation;
using static Midpoint.Estimation.Tests.SimulatedRun;

namespace Midpoint.Estimation.Tests.Aiding;

public class AbsoluteAidingTests
{
    private static readonly GnssOptions Precise =
        new() { PositionSigma = 0.03, Phase = 0.025, BodyFromSensor = new(Rotation.Identity, new(-0.6, 0, 0.8)) };

    [Fact]
    public void A_fix_counts_at_its_own_time_and_lever_arm_and_one_that_is_50_m_out_is_rejected()
    {
        var run = new SimulatedRun(Car(20, Precise with { Outliers = [new(12, new(40, 30, 0))] }));

        // The 25 ms would cost 0.25 m, and the lever arm 1 m.
        Assert.InRange(run.Between(10, 20).Max(run.GeodeticError), 0, 0.1);
        Assert.Equal(12.025, Assert.Single(run.Rejections), 1e-6);
        Assert.Contains(run.Findings, finding => finding.Code == "aiding-rejected");
    }

    [Fact]
    public void Good_fixes_are_taken_at_once_after_an_outage_in_which_the_IMU_erred()
    {
        var run = new SimulatedRun(Car(28, Precise with { Outages = [new(10, 24)] }), tamper: all => all.Select(measurement =>
            measurement is ImuMeasurement { Sample: var sample }
                && sample.TimeNs - new Scenario().StartNs is > 15_000_000_000 and < 16_000_000_000
                ? new ImuMeasurement(sample with { Accelerometer = sample.Accelerometer + Vector3D.UnitY * 3 })
                : measurement));

        Assert.True(run.GeodeticError(run.Between(23, 24)[^1]) > 15);
        Assert.InRange(run.Between(24.02, 28).Max(run.GeodeticError), 0, 1);
        Assert.Equal(Health.Coasting, run.Between(15, 16)[0].Health);
        Assert.Equal((Health.Tracking, 0), (run.Estimates[^1].Health, run.Estimator.Resets));
    }

    [Fact]
    public void An_outlier_that_ends_an_outage_does_not_lock_out_the_good_fixes()
    {
        var run = new SimulatedRun(Car(40, new GnssOptions { Outages = [new(20, 35)], Outliers = [new(35, new(40, 30, 0))] }));

        Assert.InRange(run.Between(36, 40).Max(run.GeodeticError), 0, 2);
        Assert.Equal(0, run.Estimator.Resets);
    }

    [Fact]
    public void When_every_fix_moves_the_estimate_follows_and_counts_a_reset()
    {
        var shift = new Vector3D(0, 100, 0);
        var run = new SimulatedRun(Car(22, new PositionOptions()), tamper: all => all.Select(measurement =>
            measurement is PositionMeasurement fix && fix.TimeNs - new Scenario().StartNs > 10_000_000_000
                ? fix with { Position = fix.Position + shift }
                : measurement));

        Assert.InRange((run.Estimates[^1].WorldFromBody.Position - shift - run.TruthAt(run.Estimates[^1]).Position).Length, 0, 0.5);
        Assert.Equal(1, run.Estimator.Resets);
        Assert.Contains("position0 had been rejected", Assert.Single(run.Findings, finding => finding.Code == "diverged").Message);
    }

    [Theory]
    [InlineData(0, 0.5)]
    [InlineData(0, 3.1)]
    [InlineData(5, -1.5)]
    [InlineData(5, 3.1)]
    public void The_heading_is_found_from_motion_after_a_moving_or_a_parked_start(double parked, double heading)
    {
        var run =
            new SimulatedRun(Car(16, new GnssOptions()) with { Heading = heading, Rests = parked > 0 ? [new(0, parked)] : [] });

        Assert.Equal(Health.Initialising, run.Estimates[0].Health);
        Assert.True(run.Estimates[0].Covariance.Attitude[2, 2] > 3);
        Assert.InRange(run.Seconds(run.Estimates[0].TimeNs), 0, 2.5);
        Assert.InRange(
            run.AttitudeError(run.Estimates[^1]), 0, Math.Min(0.3, 3 * Math.Sqrt(run.Estimates[^1].Covariance.Attitude.Trace)));
        Assert.Equal((Health.Tracking, 0), (run.Estimates[^1].Health, run.Estimator.Resets));
        Assert.Equal(run.Estimates.Select(estimate => estimate.TimeNs), run.Smoothed.Select(estimate => estimate.TimeNs));
    }

    [Fact]
    public void Constant_velocity_is_no_standstill_and_shows_no_heading()
    {
        var run = new SimulatedRun(Car(12, new GnssOptions()) with { Motion = MotionKind.Corridor, Cruises = [new(0, 12)] });

        Assert.Equal(1, run.Estimates[^1].Velocity.Length, 0.3);
        Assert.Contains(run.Findings, finding => finding.Code == "heading-unknown");
    }

    [Fact]
    public void A_parked_car_stays_put()
    {
        var run = new SimulatedRun(Car(70, new GnssOptions()) with { Rests = [new(12, 70)] });
        List<Estimate> parked = run.Between(30, 70);

        Assert.InRange(
            parked.Max(estimate => (estimate.WorldFromBody.Position - parked[^1].WorldFromBody.Position).Length), 0, 0.2);
        Assert.InRange(parked.Max(estimate => estimate.Velocity.Length), 0, 0.02);
    }

    [Fact]
    public void The_receivers_velocity_helps()
    {
        double Error(double? speedSigma) => new SimulatedRun(Car(15, new GnssOptions { SpeedSigma = speedSigma })).Score.Ate;

        Assert.InRange(Error(0.05) / Error(null), 0, 0.7);
    }

    [Fact]
    public void Poses_put_the_estimate_in_their_frame()
    {
        var mocap = new PoseOptions { BodyFromSensor = new(Rotation.Exp(new(2, 0.4, -1)), new(0.1, 0.2, -0.1)) };
        var run = new SimulatedRun(Car(8, mocap) with { Motion = MotionKind.HandHeld });

        Assert.All(run.Between(2, 8), estimate =>
        {
            Assert.InRange((estimate.WorldFromBody.Position - run.TruthAt(estimate).Position).Length, 0, 0.025);
            Assert.InRange(run.AttitudeError(estimate), 0, 0.01);
        });
    }

    [Fact]
    public void Noise_that_is_understated_is_learnt()
    {
        var run = new SimulatedRun(Car(25, new GnssOptions()), tamper: all => all.Select(measurement =>
            measurement is GnssMeasurement fix ? fix with { Sigma = fix.Sigma / 5 } : measurement));

        Assert.InRange(run.Estimator.Aiding[0].NoiseScale, 3.5, 6.5);
        Assert.InRange(run.Between(20, 25).Max(run.GeodeticError), 0, 1.5);
    }

    [Fact]
    public void A_cameras_frame_is_tied_to_the_globe_without_a_jump()
    {
        var run = new SimulatedRun(
            new Scenario { Duration = 12, Heading = 2, Aids = [Precise with { Outliers = [new(1.5, new(40, 30, 0))] }] });

        Assert.InRange(run.GeodeticError(run.Estimates[^1]), 0, 0.06);
        Assert.InRange(run.Estimates[0].WorldFromBody.Position.Length, 0, 3);
        Assert.InRange(run.Score.LargestError, 0, 0.2);
    }

    [Fact]
    public void Wheels_start_alone_when_the_first_fix_is_late()
    {
        var run = new SimulatedRun(Car(20, new GnssOptions { Outages = [new(0, 10)] }, new WheelOptions()));

        Assert.InRange(run.Seconds(run.Estimates[0].TimeNs), 0, 3.5);
        Assert.InRange(run.GeodeticError(run.Estimates[^1]), 0, 1);
    }

    [Fact]
    public void A_sensor_that_gives_nothing_is_named()
    {
        var run = new SimulatedRun(Car(5, new GnssOptions { Outages = [new(0, 5)] }));

        Assert.Empty(run.Estimates);
        Assert.Contains("No reading of gnss0", run.Estimator.Waiting);
    }
}
