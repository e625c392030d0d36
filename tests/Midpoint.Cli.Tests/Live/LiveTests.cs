using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.Json;
using Midpoint.Cli.Boards;
using Midpoint.Recordings;
using Midpoint.Sensors;
using static Midpoint.Cli.Tests.Runs;

namespace Midpoint.Cli.Tests;

public sealed class LiveTests : IDisposable
{
    private readonly ScratchFolder _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task Fixes_are_recorded_poses_leave_by_udp_and_a_signal_finishes_cleanly()
    {
        string scene = Record(_scratch["scene"], new() { Duration = 120, Camera = null, Rests = [new(0, 120)] });
        using var receiver = new TcpListener(IPAddress.Loopback, 0);
        receiver.Start();
        using var poses = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        using var board = ChildProcess.Midpoint("board", "--listen", "tcp://127.0.0.1:0", "--recording", scene);
        using var live = ChildProcess.Midpoint(
            "live", await ChildProcess.LineAfter("Listening on ", board.Process.StandardOutput), "--out", _scratch["live"],
            "--wait", "120",
            "--gnss", $"tcp://{receiver.LocalEndpoint}", "--poses", $"udp://{poses.Client.LocalEndPoint}", "--patience", "120");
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
        live.Signal("TERM");
        var (code, _, error) = await live.Finish();

        Assert.True(code == 0, error);
        Assert.Contains(Recording.Open(_scratch["live"]).Read(), fix =>
            fix is GnssMeasurement { LatitudeDegrees: 47.5, LongitudeDegrees: 8.25 });
        Run(_scratch["live"], _scratch["replay"]);
        Assert.Equal(File.ReadAllText(_scratch["live/states.csv"]), File.ReadAllText(_scratch["replay/states.csv"]));
    }

    /// <summary>Real processes and pipes. The load decides the stamps, so nothing here asks for an estimate.</summary>
    [LinuxFact]
    public async Task A_camera_that_follows_the_board_is_recorded_from_a_named_pipe()
    {
        string scene = Record(_scratch["scene"], new() { Duration = 1 }), pipe = _scratch["camera"];
        using var mkfifo = Process.Start("mkfifo", [pipe]);
        await mkfifo.WaitForExitAsync();
        using var board = ChildProcess.Midpoint("board", "--listen", "tcp://127.0.0.1:0");
        using var camera = ChildProcess.Midpoint("board", "--follow", "--camera", pipe, "--camera-clock-error", "-0.001");
        using var live = ChildProcess.Midpoint(
            "live", await ChildProcess.LineAfter("Listening on ", board.Process.StandardOutput), "--out", _scratch["live"],
            "--wait", "120", "--camera", pipe, "--config", Path.Combine(scene, "mav0/cam0/sensor.yaml"), "--poses", "none");
        await camera.Process.StandardInput.WriteLineAsync(PlayingClock.Await(board.Process.StandardOutput, TextWriter.Null).Line);

        string frames = _scratch["live/mav0/cam0/data"];
        await WaitUntil(live, () => Directory.Exists(frames) && Directory.GetFiles(frames).Length >= 10);
        live.Signal("TERM");
        var (code, _, error) = await live.Finish();

        Assert.True(code == (Summary(_scratch["live"]).GetProperty("failure").GetString() is null ? 0 : 1), error);
        Assert.InRange(Recording.Open(_scratch["live"]).Read().OfType<ImageMeasurement>().Count(), 10, int.MaxValue);
        Assert.Equal(0, (await camera.Finish()).ExitCode);
    }

    [LinuxFact]
    public async Task A_full_pipe_of_poses_holds_up_neither_fusion_nor_standard_error()
    {
        using var board = ChildProcess.Midpoint("board", "--listen", "tcp://127.0.0.1:0");
        using var live = ChildProcess.Midpoint(
            "live", await ChildProcess.LineAfter("Listening on ", board.Process.StandardOutput), "--out", _scratch["live"],
            "--wait", "120", "--imu-rate");

        // A pipe holds 64 KB, which is about 150 poses. It is first read when all results have been written.
        string written = _scratch["live/propagated.tum"];
        await WaitUntil(live, () => File.Exists(written) && File.ReadLines(written).Count() >= 200);
        live.Signal("TERM");
        await ChildProcess.LineAfter("Report: ", live.Process.StandardError);

        Assert.Equal(0, (await live.Finish()).ExitCode);
        Assert.Contains("poses-dropped", WarningCodes(_scratch["live"]));
    }

    [Fact]
    public async Task What_is_assumed_or_cannot_be_applied_is_named()
    {
        using var receiver = new TcpListener(IPAddress.Loopback, 0);
        receiver.Start();
        using var board = ChildProcess.Midpoint("board", "--listen", "tcp://127.0.0.1:0");

        CommandLine.Run(
            "live", await ChildProcess.LineAfter("Listening on ", board.Process.StandardOutput), "--out", _scratch["live"],
            "--wait", "120", "--duration", "1", "--poses", "none", "--gnss", $"tcp://{receiver.LocalEndpoint}",
            "--set", "imu0.axes=y,-x,z");

        string[] codes = WarningCodes(_scratch["live"]);
        Assert.All(["mounting-assumed", "calibration-unused", "sensor-empty"], code => Assert.Contains(code, codes));
    }

    [Theory]
    [InlineData("--camera", "-", "cam0")]
    [InlineData("--poses", "somewhere", "--poses")]
    [InlineData("--loops", "true", "no camera")]
    [InlineData("--patience", "0", "--patience")]
    [InlineData("--gnss", "nowhere", "nowhere")]
    public void A_bad_option_is_named_before_anything_is_captured(string option, string value, string named)
    {
        var (code, _, error) = CommandLine.Run("live", _scratch["no-port"], "--out", _scratch["live"], option, value);

        Assert.Equal(2, code);
        Assert.Contains(named, error);
        Assert.False(Directory.Exists(_scratch["live"]));
    }

    [Fact]
    public void A_recording_is_never_overwritten()
    {
        string scene = Record(_scratch["scene"], new() { Duration = 1, Camera = null });

        Assert.Contains("holds a recording already", CommandLine.Run("live", _scratch["no-port"], "--out", scene).Error);
    }

    /// <summary>Looks again at each status line.</summary>
    private static async Task WaitUntil(ChildProcess live, Func<bool> condition)
    {
        using var deadline = new CancellationTokenSource(ChildProcess.Patience);
        while (!condition())
        {
            await ChildProcess.LineAfter("", live.Process.StandardError).WaitAsync(deadline.Token);
        }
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
