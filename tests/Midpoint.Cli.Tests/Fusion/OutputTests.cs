using System.Text.Json;
using Midpoint.Fusion;
using Midpoint.Fusion.Output;
using Midpoint.Fusion.Statistics;
using Midpoint.Recordings.Evaluation;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Cli.Tests;

public sealed class OutputTests
{
    [Fact]
    public void A_track_is_valid_and_at_most_half_a_second_behind_at_every_moment()
    {
        using var scratch = new ScratchFolder();
        using var track = new TrackFile(scratch["track.geojson"]);
        for (int i = 0; i < 50; i++)
        {
            track.Write(1_000_000_000 + i * 100_000_000L, new GeodeticPoint(47, 8 + i, 400));
            if (i > 0)
            {
                using var file = new FileStream(scratch["track.geojson"], FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
                using var json = JsonDocument.Parse(file);
                Assert.InRange(json.RootElement.GetProperty("geometry").GetProperty("coordinates").GetArrayLength(), i - 4, i + 1);
            }
        }
    }

    [Fact]
    public void A_long_truth_read_only_near_the_poses_gives_the_same_score()
    {
        using var scratch = new ScratchFolder();
        TimedPose[] truth = [.. new Simulator(
            new() { Duration = 200, Camera = null }).Truth().Select(state => new TimedPose(state.TimeNs, state.WorldFromBody))];
        File.WriteAllLines(scratch["truth.tum"], truth.Select(pose => TrajectoryFile.Line(pose.TimeNs, pose.Pose)));
        TimedPose[] estimate =
            [.. truth.Where((_, i) => i % 50 == 7).Select((pose, i) => pose with { TimeNs = pose.TimeNs + i % 3 * 4_000_000 })];

        IReadOnlyList<TimedPose> near = TrajectoryFile.Read(scratch["truth.tum"], estimate.Select(pose => pose.TimeNs)).Poses;

        Assert.InRange(near.Count, estimate.Length, truth.Length / 5);
        Assert.Equal(TrajectoryScore.Of(
            TrajectoryFile.Read(scratch["truth.tum"]).Poses, estimate)!.Pairs, TrajectoryScore.Of(near, estimate)!.Pairs);
    }

    [Fact]
    public void The_histogram_finds_mean_and_percentile()
    {
        var histogram = new DurationHistogram();
        for (int i = 0; i <= 1000; i++)
        {
            histogram.Add(TimeSpan.FromMicroseconds(10 * i));
        }

        Assert.Equal(5, histogram.MeanMs, 1e-9);
        Assert.InRange(histogram.PercentileMs(99), 9.9, 10);
    }

    [Fact]
    public void A_flood_of_one_finding_is_counted_and_not_kept()
    {
        int printed = 0;
        var log = new RunFindings(_ => printed++);
        for (int i = 0; i < 1000; i++)
        {
            log.Add(new("imu-gap", Severity.Warning, $"Gap {i}."));
        }

        Assert.Equal((10, 11), (printed, log.ToArray().Length));
        Assert.StartsWith("990 more", log.ToArray()[^1].Message);
    }
}
