using Midpoint.Estimation.Loops;
using Midpoint.Geometry;
using Midpoint.Recordings;
using Midpoint.Recordings.Evaluation;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Estimation.Tests.Loops;

public class LoopCloserTests
{
    /// <summary>Three laps with a poor gyroscope, and two dark seconds in each.</summary>
    private static readonly Simulator Laps = new(new Scenario
    {
        Motion = MotionKind.Laps,
        Duration = 60,
        Imu = new() { Noise = new(1e-2, 1.2e-3, 2e-3, 1e-3) },
        Camera = LoopRun.Camera with { Covered = [new(12, 14), new(27, 29), new(44, 46)] },
    });

    private static readonly Lazy<LoopRun> ThreeLaps = new(() => new(Laps.Rig, Laps.Measurements()));

    [Fact]
    public void Three_laps_end_with_at_most_half_the_error()
    {
        LoopRun run = ThreeLaps.Value;
        Assert.InRange(LoopRun.Error(Laps, run.Final) / LoopRun.Error(Laps, run.Uncorrected), 0, 0.5);
        Assert.InRange(LoopRun.Gap(run.Final, run.Corrected[^100..]) / LoopRun.Gap(run.Final, run.Causal[^100..]), 0, 0.5);
    }

    [Fact]
    public void A_later_run_finds_itself_in_the_map_and_neither_moves_nor_repeats_its_places()
    {
        LoopRun first = ThreeLaps.Value;
        var later =
            new LoopRun(Laps.Rig, LoopRun.Between(Laps.Measurements(), Laps.StartNs, 2, 11), first.Reload(), inBackground: true);
        Assert.InRange(Nanoseconds.ToSeconds(later.Closer.RelocalisedNs!.Value - later.Causal[0].TimeNs), 0, 2);
        Assert.InRange(LoopRun.Gap(first.Final, later.Final), 0, 0.1);
        Assert.InRange(LoopRun.Gap(first.Final, later.Uncorrected), 0.5, 100);
        Assert.InRange(later.Closer.Map.Count - first.Closer.Map.Count, 0, 3);
        Assert.InRange(later.Closer.Map.Graph.Edges.Count - first.Closer.Map.Graph.Edges.Count, 0, later.Closer.Loops / 2);
        Assert.All(first.Closer.Map.Graph.Poses.Zip(later.Closer.Map.Graph.Poses), pair =>
            Assert.InRange((pair.First.Position - pair.Second.Position).Length, 0, 1e-6));
    }

    [Fact]
    public void A_corridor_of_repeated_texture_closes_no_loop_and_matches_no_map_of_the_room()
    {
        var corridor = new Simulator(new Scenario
        {
            Seed = 2,
            Motion = MotionKind.Corridor,
            Duration = 22,
            Camera =
            LoopRun.Camera with { RepeatedTexture = true }
        });
        var run = new LoopRun(corridor.Rig, corridor.Measurements(), ThreeLaps.Value.Reload());
        Assert.Equal((0, null), (run.Closer.Loops, run.Closer.RelocalisedNs));
        Assert.InRange(run.Closer.Map.Count - ThreeLaps.Value.Closer.Map.Count, 20, 110);
        Assert.Equal(run.Uncorrected, run.Final);
        Assert.InRange(LoopRun.Gap(run.Causal, run.Corrected), 0, 1e-9);
    }

    [Fact]
    public void In_a_room_of_repeated_texture_only_true_loops_close_and_the_smallest_window_copes()
    {
        var room = new Simulator(
            new Scenario { Motion = MotionKind.Laps, Duration = 28, Camera = LoopRun.Camera with { RepeatedTexture = true } });
        var run = new LoopRun(room.Rig, room.Measurements(), options: new() { Keyframes = 4 });
        Assert.InRange(run.Closer.Loops, 5, 45);

        // The pattern repeats every 2 m, and a false loop would move the pose as far.
        Assert.InRange(
            run.Causal.Zip(run.Corrected).Max(pair => (pair.First.Pose.Position - pair.Second.Pose.Position).Length), 0, 0.5);
        Assert.InRange(LoopRun.Error(room, run.Final), 0, 0.1);
    }

    [Fact]
    public void After_a_reset_the_run_rejoins_its_own_map()
    {
        var room = new Simulator(new Scenario { Motion = MotionKind.Laps, Duration = 28, Camera = LoopRun.Camera });
        Measurement Break(Measurement next) =>
            next is ImuMeasurement imu && Nanoseconds.ToSeconds(imu.TimeNs - room.StartNs) is > 9 and < 11
            ? new ImuMeasurement(imu.Sample with { Gyroscope = new(3, -2, 2) })
            : next;
        var run = new LoopRun(room.Rig, room.Measurements().Select(Break));
        TimedPose[] Sound(TimedPose[] poses) =>
            [.. poses.Where(pose => Nanoseconds.ToSeconds(pose.TimeNs - room.StartNs) is < 7 or > 16)];
        Assert.InRange(run.Estimator.Resets, 1, 5);
        Assert.Equal(0, run.Closer.Map.Graph.Parts[^1]);
        Assert.InRange(LoopRun.Error(room, Sound(run.Uncorrected)), 0.5, 100);
        Assert.InRange(LoopRun.Error(room, Sound(run.Final)), 0, 0.1);
    }

    [RecordingFact]
    public void A_real_flight_comes_to_no_harm_and_a_later_start_relocalises_in_its_map()
    {
        var recording = Recording.Open(Repository.Recording("euroc-mh05"));
        IReadOnlyList<TimedPose> truth = TrajectoryFile.Read(recording.TruthPath!).Poses;
        var whole = new LoopRun(recording.Rig, recording.Read());
        Assert.InRange(TrajectoryScore.Of(truth, whole.Final)!.Ate / TrajectoryScore.Of(truth, whole.Uncorrected)!.Ate, 0, 1.05);

        var later = new LoopRun(recording.Rig, LoopRun.Between(recording.Read(), recording.StartNs, 12, 20), whole.Reload());
        long foundNs = later.Closer.RelocalisedNs!.Value;
        Assert.InRange(Nanoseconds.ToSeconds(foundNs - later.Causal[0].TimeNs), 0, 2);
        Assert.InRange(LoopRun.Gap(whole.Final, later.Final), 0, 0.1);
        Assert.InRange(LoopRun.Gap(whole.Final, later.Corrected.Where(pose => pose.TimeNs > foundNs)), 0, 0.1);
    }

    [Fact]
    public void A_rig_without_a_camera_is_an_input_error() =>
        Assert.Throws<InputException>(() => new LoopCloser(new Estimator(Laps.Rig with { Cameras = [] })));
}
