using System.IO.Pipes;
using System.Text;
using System.Text.Json;
using Midpoint.Recordings;
using Midpoint.Recordings.Evaluation;
using Midpoint.Sensors;
using Midpoint.Simulation;
using Xunit.Abstractions;
using static Midpoint.Cli.Tests.Runs;

namespace Midpoint.Cli.Tests;

/// <summary>The whole of <c>live</c>, with its threads, on a virtual clock: the results do not depend on the load.</summary>
public sealed class VirtualTimeTests(ITestOutputHelper log) : IDisposable
{
    private readonly ScratchFolder _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task A_board_and_a_camera_with_clocks_of_their_own_are_fused_through_a_cut_and_replay_exactly()
    {
        string scene = Prepare(seconds: 20);
        using var output = new MemoryStream();

        // Against the host's clock the board's timer gains 0.03 %, its chip 2 % more, and the camera loses 0.07 %.
        using var host = new VirtualHost(scene, speed: 1.0003)
        {
            Board = new() { ClockError = 0.02, Faults = [new(BoardFaultKind.Block, 9, 1)] },
            CameraClockError = -0.001,
            Output = output,
        };
        JsonElement summary = await Live(host, "live");

        JsonElement[] streamed =
            [.. Encoding.UTF8.GetString(output.ToArray()).TrimEnd().Split('\n').Select(line => JsonElement.Parse(line))];
        IReadOnlyList<TimedPose> poses = Poses(_scratch["live"]);
        Assert.Equal(poses.Select(pose => pose.TimeNs), streamed.Select(pose => pose.GetProperty("t_ns").GetInt64()));
        Assert.Equal("tracking", streamed[^20].GetProperty("health").GetString());
        Assert.Equal((0, 0, 0), (Count(summary, "resets"), Count(summary, "dropped"), Count(summary, "late")));
        Assert.InRange(Count(summary, "lost_deltas"), 8, 12);
        Assert.Contains(Recording.Open(_scratch["live"]).Read().OfType<DeltaMeasurement>(), sent => sent.Delta.Bias != default);
        AssertReplays();

        TrajectoryScore offline = Score(scene, Run(scene, _scratch["offline"])), score = TrajectoryScore.Of(
            Poses(scene, "groundtruth.tum"), [.. poses.Select(pose => pose with { TimeNs = host.Playing.DataAt(pose.TimeNs) })])!;
        log.WriteLine($"live {score.Ate:F4} m, offline {offline.Ate:F4} m");
        Assert.InRange(score.Ate, 0, 1.5 * offline.Ate);
        Assert.InRange(score.Coverage, offline.Coverage - 0.05, 1);
    }

    // A stall of 2 s holds up 40 frames. Where they were read meanwhile, those over 0.5 s old are shed. Where they were not,
    // the camera is long overdue, so the deltas pass them all.
    [Theory]
    [InlineData(false, "dropped", "frames-dropped", 30)]
    [InlineData(true, "late", "data-late", 40)]
    public async Task A_host_that_stalls_sheds_and_counts_frames_keeps_every_delta_and_replays_exactly(
        bool stallsReaders, string key, string code, int expected)
    {
        string scene = Prepare(seconds: 8);
        using var host = new VirtualHost(scene) { Stall = new(3, 5), StallsReaders = stallsReaders };
        JsonElement summary = await Live(host, "live");

        int lost = Count(summary, key), kept = Recording.Open(_scratch["live"]).Read().OfType<ImageMeasurement>().Count();
        int played = Recording.Open(scene).Read().OfType<ImageMeasurement>().Count();
        log.WriteLine($"{played} played, {kept} kept, {lost} lost");
        Assert.InRange(lost, expected - 2, expected + 2);
        Assert.Contains(code, WarningCodes(_scratch["live"]));

        // The first frame has no known time.
        Assert.Equal(played - 1, kept + lost);
        Assert.Equal(0, Count(summary, "lost_deltas"));
        Assert.DoesNotContain("imu-gap", WarningCodes(_scratch["live"]));
        AssertReplays();

        using var again = new VirtualHost(scene) { Stall = host.Stall, StallsReaders = stallsReaders };
        await Live(again, "again");
        Assert.Equal(File.ReadAllText(_scratch["live/states.csv"]), File.ReadAllText(_scratch["again/states.csv"]));
    }

    [Fact]
    public async Task A_reader_of_the_poses_that_stalls_costs_no_frame()
    {
        using var unread = new AnonymousPipeServerStream(PipeDirection.Out);
        using var host = new VirtualHost(Prepare(seconds: 8)) { Output = unread };
        JsonElement summary = await Live(host, "live", "--imu-rate");

        Assert.Equal((0, 0), (Count(summary, "dropped"), Count(summary, "late")));
        Assert.InRange(Poses(_scratch["live"]).Count, 100, 160);
        Assert.Contains("poses-dropped", WarningCodes(_scratch["live"]));
    }

    private static int Count(JsonElement summary, string key) => summary.GetProperty(key).GetInt32();

    private string Prepare(double seconds) => Record(_scratch["scene"], new() { Duration = seconds, Camera = SmallCamera });

    private async Task<JsonElement> Live(VirtualHost host, string folder, params string[] options)
    {
        string[] arguments =
            ["live", "board", "--out", _scratch[folder], "--camera", "-", "--config", _scratch["scene/mav0/cam0/sensor.yaml"]];
        var (code, _, error) = await Task.Factory
            .StartNew(() => CommandLine.Run(host, [.. arguments, .. options]), TaskCreationOptions.LongRunning)
            .WaitAsync(ChildProcess.Patience);
        Assert.True(code == 0, error);
        return Summary(_scratch[folder]);
    }

    private void AssertReplays()
    {
        Run(_scratch["live"], _scratch["replay"]);
        Assert.Equal(File.ReadAllText(_scratch["live/states.csv"]), File.ReadAllText(_scratch["replay/states.csv"]));
    }
}
