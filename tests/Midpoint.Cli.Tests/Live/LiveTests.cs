using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.Json;
using Midpoint.Geometry;
using Midpoint.Recordings;
using Midpoint.Recordings.Evaluation;
using Midpoint.Sensors;
using Xunit.Abstractions;
using static Midpoint.Cli.Tests.Runs;

namespace Midpoint.Cli.Tests;

public sealed class LiveTests(ITestOutputHelper log) : IDisposable
{
    /// <summary>How much faster than the host's the clock of the board and the camera runs.</summary>
    private const double Speed = 1.0003;

    private readonly ScratchFolder scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public async Task A_board_and_a_camera_with_clocks_of_their_own_are_fused_through_a_cut_and_replay_exactly()
    {
        // The chip is uncalibrated. With a perfect one both errors are a few millimetres, and their ratio is chance.
        string scene = Record(scratch["scene"], new() { Duration = 15, Camera = SmallCamera }, accelerometerGain: 1.015);
        using (var mkfifo = Process.Start("mkfifo", [scratch["camera"]]))
        {
            await mkfifo.WaitForExitAsync();
        }

        using var board = ChildProcess.Midpoint(
            "board", "--listen", "tcp://127.0.0.1:0", "--recording", scene, "--camera", scratch["camera"], "--speed", $"{Speed}",
            "--clock-error", "0.02", "--camera-clock-error", "-0.002", "--fault", "block:9:10");
        using var live = ChildProcess.Midpoint(
            "live", await ChildProcess.LineAfter("Listening on ", board.Process.StandardOutput), "--out", scratch["live"],
            "--camera", scratch["camera"], "--config", Path.Combine(scene, "mav0/cam0/sensor.yaml"), "--wait", "120",
            "--patience", "20");
        Task<double> starving = board.SecondsWithoutProcessor();
        var (code, lines, error) = await live.Finish();

        Assert.True(code == 0, error);
        JsonElement[] streamed =
            [.. lines.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonElement.Parse(line))];
        IReadOnlyList<TimedPose> poses = Poses(scratch["live"]);
        Assert.Equal(poses.Select(pose => pose.TimeNs), streamed.Select(pose => pose.GetProperty("t_ns").GetInt64()));
        Assert.Equal("tracking", streamed[^20].GetProperty("health").GetString());
        Assert.Equal(0, Summary(scratch["live"]).GetProperty("resets").GetInt32());
        Assert.InRange(Summary(scratch["live"]).GetProperty("lost_deltas").GetInt32(), 8, 12);
        Assert.Contains(Recording.Open(scratch["live"]).Read().OfType<DeltaMeasurement>(), sent => sent.Delta.Bias != default);

        Run(scratch["live"], scratch["replay"]);
        Assert.Equal(File.ReadAllText(scratch["live/states.csv"]), File.ReadAllText(scratch["replay/states.csv"]));

        double offline = Score(scene, Run(scene, scratch["offline"])).Ate, ate = ErrorInSceneTime(scene, scratch["live"]);
        double starved = await starving;
        log.WriteLine($"live {ate:F4} m, offline {offline:F4} m; the board waited {starved:F1} s for a processor");

        // A virtual board that the machine keeps waiting has no steady clock to align with. It must then merely not fly away.
        Assert.InRange(ate, 0, starved < 2 ? 1.5 * offline : 0.5);
    }

    [Fact]
    public async Task Fixes_are_recorded_poses_leave_by_udp_and_a_signal_finishes_cleanly()
    {
        string scene = Record(scratch["scene"], new() { Duration = 120, Camera = null, Rests = [new(0, 120)] });
        using var receiver = new TcpListener(IPAddress.Loopback, 0);
        receiver.Start();
        using var poses = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        using var board = ChildProcess.Midpoint("board", "--listen", "tcp://127.0.0.1:0", "--recording", scene);
        using var live = ChildProcess.Midpoint(
            "live", await ChildProcess.LineAfter("Listening on ", board.Process.StandardOutput), "--out", scratch["live"],
            "--wait", "120",
            "--gnss", $"tcp://{receiver.LocalEndpoint}", "--poses", $"udp://{poses.Client.LocalEndPoint}", "--patience", "5");
        using TcpClient host = await receiver.AcceptTcpClientAsync().WaitAsync(ChildProcess.Patience);
        using var ended = new CancellationTokenSource();
        Task sending = SendFixes(host.GetStream(), ended.Token);

        for (int i = 0; i < 20; i++)
        {
            UdpReceiveResult datagram = await poses.ReceiveAsync().WaitAsync(ChildProcess.Patience);
            Assert.Equal(3, JsonElement.Parse(datagram.Buffer).GetProperty("position").GetArrayLength());
        }

        await ended.CancelAsync();
        await sending;
        live.Interrupt();
        var (code, _, error) = await live.Finish();

        Assert.True(code == 0, error);
        Assert.Contains(Recording.Open(scratch["live"]).Read(), fix =>
            fix is GnssMeasurement { LatitudeDegrees: 47.5, LongitudeDegrees: 8.25 });
        Run(scratch["live"], scratch["replay"]);
        Assert.Equal(File.ReadAllText(scratch["live/states.csv"]), File.ReadAllText(scratch["replay/states.csv"]));
    }

    [Theory]
    [InlineData("--camera", "-", "cam0")]
    [InlineData("--poses", "somewhere", "--poses")]
    [InlineData("--loops", "true", "no camera")]
    [InlineData("--patience", "0", "--patience")]
    [InlineData("--gnss", "nowhere", "nowhere")]
    public void A_bad_option_is_named_before_anything_is_captured(string option, string value, string named)
    {
        var (code, _, error) = CommandLine.Run("live", scratch["no-port"], "--out", scratch["live"], option, value);

        Assert.Equal(2, code);
        Assert.Contains(named, error);
        Assert.False(Directory.Exists(scratch["live"]));
    }

    [Fact]
    public void A_recording_is_never_overwritten()
    {
        string scene = Record(scratch["scene"], new() { Duration = 1, Camera = null });

        Assert.Contains("holds a recording already", CommandLine.Run("live", scratch["no-port"], "--out", scene).Error);
    }

    /// <summary>The last frame is the same moment in both recordings, which ties the host's clock to the scene's.</summary>
    private static double ErrorInSceneTime(string scene, string live)
    {
        static long LastFrameNs(string folder) => Recording.Open(folder).Read().OfType<ImageMeasurement>().Last().TimeNs;
        static long[] FramesNs(string folder) =>
            [.. Directory.GetFiles(Path.Combine(folder, "mav0/cam0/data"))
                .Select(path => long.Parse(Path.GetFileNameWithoutExtension(path), null)).Order()];

        long[] played = FramesNs(scene);
        long hostNs = LastFrameNs(live) + Nanoseconds.FromSeconds(Summary(live).GetProperty("time_offset_s").GetDouble());
        double Error(long sceneNs) => TrajectoryScore.Of(
            Poses(scene, "groundtruth.tum"),
            [.. Poses(live).Select(pose => pose with { TimeNs = sceneNs + (long)((pose.TimeNs - hostNs) * Speed) })])!.Ate;

        // The board may end before it has covered the very last frames.
        return played[^4..].Min(Error);
    }

    private static async Task SendFixes(Stream stream, CancellationToken ended)
    {
        while (!ended.IsCancellationRequested)
        {
            string sentence = $"GPGGA,{DateTime.UtcNow:HHmmss.ff},4730.0000,N,00815.0000,E,1,09,0.9,400.0,M,48.0,M,,";
            await stream.WriteAsync(Encoding.ASCII.GetBytes(
                $"${sentence}*{sentence.Aggregate(0, (sum, next) => sum ^ next):X2}\r\n"), CancellationToken.None);
            await Task.Delay(200, CancellationToken.None);
        }
    }
}
