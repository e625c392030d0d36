using System.Diagnostics;
using System.Text.Json;
using Midpoint.Cli.Boards;
using Midpoint.Recordings;
using Midpoint.Recordings.Evaluation;
using Midpoint.Sensors;
using Xunit.Abstractions;
using static Midpoint.Cli.Tests.Runs;

namespace Midpoint.Cli.Tests;

[Collection(nameof(RealTime))]
public sealed class LiveCameraTests(ITestOutputHelper log) : IDisposable
{
    private readonly ScratchFolder _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [LinuxFact]
    public async Task A_board_and_a_camera_with_clocks_of_their_own_are_fused_through_a_cut_and_replay_exactly()
    {
        string scene = await Prepare(seconds: 20);
        await RealTime.AwaitQuiet();

        // Against the host's clock the board's timer gains 0.03 %, its chip 2 % more, and the camera loses 0.07 %.
        using var board = ChildProcess.Midpoint(
            "board", "--listen", "tcp://127.0.0.1:0", "--recording", scene, "--speed", "1.0003", "--clock-error", "0.02",
            "--fault", "block:9:10");
        using var camera = ChildProcess.Midpoint(
            "board", "--follow", "--recording", scene, "--camera", _scratch["camera"], "--camera-clock-error", "-0.001");
        using ChildProcess live = await StartLive(board, scene, "--patience", "5");
        var clock = PlayingClock.Await(board.Process.StandardOutput, TextWriter.Null);
        await camera.Process.StandardInput.WriteLineAsync(clock.Line);
        var (code, lines, error) = await live.Finish();

        Assert.True(code == 0, error);
        JsonElement[] streamed =
            [.. lines.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonElement.Parse(line))];
        IReadOnlyList<TimedPose> poses = Poses(_scratch["live"]);
        Assert.Equal(poses.Select(pose => pose.TimeNs), streamed.Select(pose => pose.GetProperty("t_ns").GetInt64()));
        Assert.Equal("tracking", streamed[^20].GetProperty("health").GetString());
        Assert.Equal(0, Summary(_scratch["live"]).GetProperty("resets").GetInt32());
        Assert.InRange(Summary(_scratch["live"]).GetProperty("lost_deltas").GetInt32(), 8, 12);
        Assert.Contains(Recording.Open(_scratch["live"]).Read().OfType<DeltaMeasurement>(), sent => sent.Delta.Bias != default);
        AssertReplays();

        TrajectoryScore offline = Score(scene, Run(scene, _scratch["offline"])), score = TrajectoryScore.Of(
            Poses(scene, "groundtruth.tum"), [.. poses.Select(pose => pose with { TimeNs = clock.DataAt(pose.TimeNs) })])!;
        log.WriteLine($"live {score.Ate:F4} m, offline {offline.Ate:F4} m");
        Assert.InRange(score.Ate, 0, 1.5 * offline.Ate);
        Assert.InRange(score.Coverage, offline.Coverage - 0.05, 1);
    }

    [LinuxFact]
    public async Task A_host_that_stalls_counts_each_frame_that_it_loses_keeps_every_delta_and_replays_exactly()
    {
        string scene = await Prepare(seconds: 8);
        using var board =
            ChildProcess.Midpoint("board", "--listen", "tcp://127.0.0.1:0", "--recording", scene, "--camera", _scratch["camera"]);
        using ChildProcess live = await StartLive(board, scene);
        await ChildProcess.LineAfter("{", live.Process.StandardOutput);
        live.Signal("STOP");
        await Task.Delay(TimeSpan.FromSeconds(2));
        live.Signal("CONT");
        var (code, _, error) = await live.Finish();

        Assert.True(code == 0, error);
        JsonElement summary = Summary(_scratch["live"]);

        // About 40 frames are lost as a rule, but none if the camera's thread wakes well before the board's.
        long[] kept = [.. Recording.Open(_scratch["live"]).Read().OfType<ImageMeasurement>().Select(frame => frame.TimeNs)];
        int lost = summary.GetProperty("dropped").GetInt32() + summary.GetProperty("late").GetInt32();
        Assert.InRange(lost, 0, 120);
        Assert.InRange(kept.Length + lost, (kept[^1] - kept[0]) / 50_000_000 - 2, 161);
        Assert.Equal(0, summary.GetProperty("lost_deltas").GetInt32());
        Assert.DoesNotContain("imu-gap", WarningCodes(_scratch["live"]));
        AssertReplays();
    }

    [LinuxFact]
    public async Task A_reader_of_the_poses_that_stalls_holds_nothing_up()
    {
        string scene = await Prepare(seconds: 8);
        using var board =
            ChildProcess.Midpoint("board", "--listen", "tcp://127.0.0.1:0", "--recording", scene, "--camera", _scratch["camera"]);

        // The pipe is full after two seconds, and is first read when all results have been written.
        using ChildProcess live = await StartLive(board, scene, "--imu-rate", "--patience", "5");
        await ChildProcess.LineAfter("Report: ", live.Process.StandardError);

        Assert.Equal(0, (await live.Finish()).ExitCode);
        Assert.Equal(0, Summary(_scratch["live"]).GetProperty("dropped").GetInt32());
        Assert.InRange(Poses(_scratch["live"]).Count, 100, 160);
        Assert.Contains("poses-dropped", WarningCodes(_scratch["live"]));
    }

    private async Task<string> Prepare(double seconds)
    {
        using var mkfifo = Process.Start("mkfifo", [_scratch["camera"]]);
        await mkfifo.WaitForExitAsync();
        return Record(_scratch["scene"], new() { Duration = seconds, Camera = SmallCamera });
    }

    private async Task<ChildProcess> StartLive(ChildProcess board, string scene, params string[] options) => ChildProcess.Midpoint(
    [
        "live", await ChildProcess.LineAfter("Listening on ", board.Process.StandardOutput), "--out", _scratch["live"],
        "--wait", "120", "--camera", _scratch["camera"], "--config", Path.Combine(scene, "mav0/cam0/sensor.yaml"),
        .. options,
    ]);

    private void AssertReplays()
    {
        Run(_scratch["live"], _scratch["replay"]);
        Assert.Equal(File.ReadAllText(_scratch["live/states.csv"]), File.ReadAllText(_scratch["replay/states.csv"]));
    }
}
