using Midpoint.Optimization;
using Midpoint.Recordings;
using Midpoint.Recordings.Evaluation;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Estimation.Tests.Scenarios;

public class EstimatorTests
{
    [Fact]
    public void Over_fifty_runs_the_errors_match_the_covariance()
    {
        Consistency[] runs = [.. Enumerable.Range(1, 50).AsParallel().AsOrdered().Select(seed =>
        {
            var run = new SimulatedRun(new Scenario { Seed = seed, Duration = 12, Rests = seed % 2 == 0 ? [new(0, 1)] : [] });
            return Consistency.Of(run.Truth(run.Estimates), SimulatedRun.Poses(run.Estimates))!;
        })];
        Assert.InRange(runs.Average(run => run.Position), 1.5, 4.5);
        Assert.InRange(runs.Average(run => run.Attitude), 1.5, 4.5);
    }

    [Fact]
    public void Smoothing_gives_the_same_times_with_less_error_and_stereo_less_again()
    {
        SimulatedRun mono = new(new Scenario { Duration = 15 }),
            stereo = new(new Scenario { Duration = 15, Camera = new() { StereoBaseline = 0.11 } });
        Assert.Equal(mono.Estimates.Select(at => at.TimeNs), mono.Smoothed.Select(at => at.TimeNs));
        Assert.True(TrajectoryScore.Of(mono.Truth(mono.Smoothed), SimulatedRun.Poses(mono.Smoothed))!.Ate < mono.Score.Ate);
        Assert.True(stereo.Score.Ate < mono.Score.Ate);
    }

    [Fact]
    public void Numeric_Jacobians_and_the_plane_residual_give_nearly_the_same_trajectory()
    {
        var scenario = new Scenario { Duration = 6 };
        double error = new SimulatedRun(scenario).Score.Ate;
        Assert.Equal(error, new SimulatedRun(scenario, new() { NumericJacobians = true }).Score.Ate, 0.01 * error);
        Assert.Equal(error, new SimulatedRun(scenario, new() { Residual = CameraResidual.Plane }).Score.Ate, 0.1 * error);
    }

    [Theory]
    [InlineData(SolverMethod.LevenbergMarquardt)]
    [InlineData(SolverMethod.Dogleg)]
    public void A_damped_solver_gives_nearly_the_same_error_and_covariance(SolverMethod method)
    {
        var scenario = new Scenario { Duration = 6 };
        SimulatedRun plain = new(scenario), damped = new(scenario, new() { Solver = method });
        double variance = plain.Estimates[^1].Covariance.Position.Trace;

        Assert.True(damped.Estimator.LastSolve.Iterations[0].Damping > 0);
        Assert.Equal(plain.Score.Ate, damped.Score.Ate, 0.1 * plain.Score.Ate);
        Assert.Equal(variance, damped.Estimates[^1].Covariance.Position.Trace, 0.1 * variance);
    }

    [Fact]
    public void Propagated_poses_come_at_the_IMUs_rate_and_are_as_good_as_the_frames()
    {
        var simulator = new Simulator(new Scenario { Duration = 6 });
        var estimator = new Estimator(simulator.Rig);
        List<Estimate> poses = [];
        estimator.Propagated += poses.Add;
        simulator.Measurements().ToList().ForEach(estimator.Add);
        Assert.All(poses.Zip(poses.Skip(1)), pair => Assert.InRange(pair.Second.TimeNs - pair.First.TimeNs, 4_000_000, 6_000_000));
        TimedPose[] truth = [.. poses.Select(pose => new TimedPose(pose.TimeNs, simulator.TruthAt(pose.TimeNs).WorldFromBody))];
        Assert.InRange(TrajectoryScore.Of(truth, SimulatedRun.Poses(poses))!.Ate, 0, 0.03);
    }

    [Fact]
    public void A_steady_frame_allocates_under_a_kilobyte()
    {
        var simulator = new Simulator(new Scenario { Duration = 30 });
        var estimator = new Estimator(simulator.Rig);
        List<long> allocated = new(1000);
        estimator.Estimated += _ => allocated.Add(GC.GetAllocatedBytesForCurrentThread());
        simulator.Measurements().ToList().ForEach(estimator.Add);
        Assert.InRange((allocated[^1] - allocated[^301]) / 300, 0, 1000);
    }

    [Fact]
    public void Repeated_frames_are_counted_and_shuffled_or_repeated_points_change_nothing()
    {
        var scenario = new Scenario { Duration = 3 };
        var run = new SimulatedRun(scenario, tamper: all => all.SelectMany(next => next is TrackMeasurement tracks
            ? [tracks with { Points = tracks.Points.ToArray().Reverse().Append(tracks.Points.Span[0]).Append(
                new(-1, double.NaN, 1e9)).ToArray() }, tracks]
            : new[] { next }));
        Assert.Equal(new SimulatedRun(scenario).Estimates, run.Estimates);
        Assert.Equal("frames-dropped", Assert.Single(run.Findings).Code);
    }

    [Fact]
    public void Wrong_options_and_foreign_measurements_are_refused()
    {
        Rig rig = new Simulator(new Scenario()).Rig;
        Assert.Contains(
            "estimator.keyframes is 1", Assert.Throws<InputException>(() => new Estimator(rig, new() { Keyframes = 1 })).Message);
        Assert.Throws<ArgumentException>(() => new Estimator(rig).Add(new TrackMeasurement(0, 1, default)));
    }

    [Theory]
    [InlineData(4, 2)]
    [InlineData(12, 60)]
    [InlineData(30, 10)]
    public void Any_size_of_window_works(int keyframes, int inertial) => Assert.InRange(
        new SimulatedRun(new Scenario { Duration = 8 }, new() { Keyframes = keyframes, InertialKeyframes = inertial }).Score.Ate,
            0, 0.05);

    [Fact]
    public void A_factor_of_ones_own_moves_the_estimate_and_lowers_its_variance()
    {
        var simulator = new Simulator(new Scenario { Duration = 6, Rests = [new(0, 1)] });
        var estimator = new Estimator(simulator.Rig);
        double start = simulator.TruthAt(simulator.StartNs).WorldFromBody.Position.Z;
        double Height(long timeNs) => simulator.TruthAt(timeNs).WorldFromBody.Position.Z - start;
        Estimate last = default;
        estimator.Estimated += estimate => last = estimate;
        estimator.Solving += window =>
        {
            double height = Height(window.Newest.TimeNs);
            window.Add(new NumericFactor(1, (values, residual) =>
                residual[0] = (values[0][2] - height) / 1e-3, window.Newest.PoseBlock));
        };
        simulator.Measurements().ToList().ForEach(estimator.Add);
        Assert.Equal(Height(last.TimeNs), last.WorldFromBody.Position.Z, 2e-3);
        Assert.InRange(last.Covariance.Position[2, 2], 0, 1e-6);
    }

    /// <summary>The limits are the better peer's errors, and for KITTI in stereo a third of that.</summary>
    [RecordingTheory]
    [InlineData("tracks-v102", 0.046)]
    [InlineData("tracks-mh05", 0.158)]
    [InlineData("tracks-v201", 0.035)]
    [InlineData("kitti07-tracks", 1.6)]
    public void Real_IMUs_beat_the_peers(string name, double limit)
    {
        var recording = Recording.Open(Repository.Recording(name));
        var estimator = new Estimator(recording.Rig);
        List<Estimate> estimates = [];
        estimator.Estimated += estimates.Add;
        foreach (Measurement measurement in recording.Read())
        {
            estimator.Add(measurement);
        }

        Assert.Equal(0, estimator.Resets);
        Assert.InRange(TrajectoryScore.Of(TrajectoryFile.Read(recording.TruthPath!).Poses, SimulatedRun.Poses(estimates))!.Ate, 0,
            limit);
    }
}
