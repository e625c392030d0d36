using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Estimation.Tests.Scenarios;

public class HardMotionTests
{
    private static readonly Scenario Flight = new() { Duration = 15 };

    [Theory]
    [InlineData(MotionKind.Flight, 0)]
    [InlineData(MotionKind.Flight, 2)]
    [InlineData(MotionKind.HandHeld, 0)]
    [InlineData(MotionKind.FastRotation, 0)]
    public void It_starts_at_rest_or_moving_with_the_biases_of_a_cheap_IMU(MotionKind motion, double rest)
    {
        var imu = new ImuOptions { InitialBias = new ImuBias(new(0.4, -0.5, 0.7), new(0.3, -0.2, 0.25)) };
        var run = new SimulatedRun(Flight with { Motion = motion, Rests = rest > 0 ? [new(0, rest)] : [], Imu = imu });
        Assert.InRange(run.Seconds(run.Estimates[0].TimeNs), 0, 2);
        Assert.Equal((Health.Initialising, Health.Tracking), (run.Estimates[0].Health, run.Estimates[^1].Health));
        Assert.InRange(run.Score.Ate, 0, 0.03);
        Assert.InRange((run.Estimates[^1].Bias.Gyroscope - imu.InitialBias!.Value.Gyroscope).Length, 0, 1e-3);
    }

    [Fact]
    public void A_car_with_one_camera_starts_only_once_its_scale_is_right() => Assert.All((int[])[2, 3, 4], seed =>
    {
        var run = new SimulatedRun(new Scenario { Motion = MotionKind.Car, Duration = 20, Seed = seed });
        Assert.Equal(0, run.Estimator.Resets);
        Assert.InRange(run.Score.Ate / run.Score.Distance, 0, 0.01);
    });

    [Fact]
    public void When_it_cannot_start_it_says_what_is_missing()
    {
        var cruise = new SimulatedRun(new Scenario { Duration = 5, Motion = MotionKind.Corridor, Cruises = [new(0, 5)] });
        Assert.Empty(cruise.Estimates);
        Assert.Matches(@"\d.* needed.*Speed up and slow down", cruise.Estimator.Waiting);
        var blind = new SimulatedRun(new Scenario { Duration = 3, Camera = new() { Covered = [new(0, 3)] } });
        Assert.Contains("0 tracks, and 15 are needed", blind.Estimator.Waiting);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(8)]
    public void Parked_for_a_minute_it_stays_put(double from)
    {
        var run = new SimulatedRun(
            new Scenario { Duration = from + 60, Rests = [new(from, from + 60)], Camera = new() { TrackDrift = 0.03 } });
        List<Estimate> parked = run.Between(from, from + 60);
        Assert.All(parked, estimate =>
            Assert.InRange((estimate.WorldFromBody.Position - parked[0].WorldFromBody.Position).Length, 0, 0.01));
        Vector3D[] smoothed =
            [.. run.Smoothed.Where(at => run.Seconds(at.TimeNs) > from + 5).Select(at => at.WorldFromBody.Position)];
        Assert.All(smoothed, position => Assert.InRange((position - smoothed[0]).Length, 0, 0.01));
    }

    [Fact]
    public void A_minute_at_constant_velocity_is_no_standstill_and_weakens_the_scale()
    {
        var run = new SimulatedRun(new Scenario { Duration = 70, Motion = MotionKind.Corridor, Cruises = [new(10, 70)] });
        Estimate before = run.Between(10, 70)[0], after = run.Estimates[^1];
        Assert.InRange(after.Velocity.Length / run.Simulator.TruthAt(after.TimeNs).Velocity.Length, 0.9, 1.1);
        Assert.True(after.Covariance.Position.Trace > 25 * before.Covariance.Position.Trace);
        Assert.InRange(run.Nees().Position, 0, 9);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Through_two_seconds_without_tracks_or_frames_it_coasts_in_the_same_world(bool framesCome)
    {
        var run = new SimulatedRun(Flight with { Camera = new() { Covered = [new(8, 10)] } }, tamper: all =>
            all.Where(next => framesCome || next is not TrackMeasurement { Points.IsEmpty: true }));
        Assert.All(run.Between(8.2, 9.9), estimate => Assert.Equal(Health.Coasting, estimate.Health));
        Assert.All(run.Between(10.5, 15), estimate => Assert.Equal(Health.Tracking, estimate.Health));
        Assert.All(run.Estimates.Zip(run.Estimates.Skip(1)), pair =>
            Assert.InRange(pair.Second.TimeNs - pair.First.TimeNs, 1, 110_000_000));
        Assert.Equal(0, run.Estimator.Resets);
        Assert.InRange(run.Score.Ate, 0, 0.02);
    }

    [Fact]
    public void A_blank_wall_pure_rotation_and_an_IMU_gap_do_no_harm() => Assert.All((Scenario[])
    [
        Flight with { Camera = new() { BlankWall = true } },
        Flight with { Motion = MotionKind.PureRotation, Rests = [new(0, 2)] },
        Flight with { Imu = new() { Gaps = [new(8, 8.5)] } },
        Flight with { Knocks = [8], Imu = new() { AccelerometerRange = 19.6 } },
    ], scenario =>
    {
        var run = new SimulatedRun(scenario);
        Assert.Equal(0, run.Estimator.Resets);
        Assert.InRange(run.Score.Ate, 0, 0.025);
    });

    [Fact]
    public void A_rolling_shutter_gives_each_row_its_own_time()
    {
        Scenario scenario = Flight with { Motion = MotionKind.FastRotation, Camera = new() { ReadoutTime = 0.03 } };
        Assert.InRange(new SimulatedRun(scenario).Score.Ate, 0, 0.015);
    }

    [Fact]
    public void Divergence_is_detected_marked_counted_and_followed_by_a_new_start()
    {
        Scenario scenario = Flight with { Duration = 20 };
        var run = new SimulatedRun(scenario, tamper: all => all.Select(next =>
            next is ImuMeasurement imu && Nanoseconds.ToSeconds(imu.TimeNs - scenario.StartNs) is > 8 and < 9.5
                ? new ImuMeasurement(imu.Sample with { Gyroscope = imu.Sample.Gyroscope + new Vector3D(2, 0, 1) })
                : next));
        Assert.InRange(run.Estimator.Resets, 1, 3);
        Assert.Contains(run.Findings, finding => finding.Code == "diverged");
        Assert.Contains(run.Between(8, 12), estimate => estimate.Health == Health.Lost);
        List<Estimate> after = run.Between(14, 20);
        Assert.All(after, estimate => Assert.Equal(Health.Tracking, estimate.Health));
        Assert.InRange(Recordings.Evaluation.TrajectoryScore.Of(run.Truth(after), SimulatedRun.Poses(after))!.Ate, 0, 0.05);
        Assert.Equal(run.Estimates.Select(at => at.TimeNs), run.Smoothed.Select(at => at.TimeNs));
    }

    [Fact]
    public void Two_frames_one_sample_apart_keep_the_covariance_positive_definite()
    {
        var run = new SimulatedRun(new Scenario { Duration = 2.5, Camera = new() { RateHz = 200 } },
            new() { MinKeyframeInterval = 0, KeyframeParallax = 0 });
        Assert.True(run.Estimates.Count > 100);
        Assert.All(run.Estimates, estimate => Assert.True(SymmetricEigen.Decompose(estimate.Covariance.Position, out _).Z > 0));
        Assert.InRange(run.Score.Ate, 0, 0.1);
    }
}
