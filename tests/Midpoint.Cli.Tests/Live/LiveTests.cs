using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.Json;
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
        live.Signal("TERM");
        var (code, _, error) = await live.Finish();

        Assert.True(code == 0, error);
        Assert.Contains(Recording.Open(_scratch["live"]).Read(), fix =>
            fix is GnssMeasurement { LatitudeDegrees: 47.5, LongitudeDegrees: 8.25 });
        Run(_scratch["live"], _scratch["replay"]);
        Assert.Equal(File.ReadAllText(_scratch["live/states.csv"]), File.ReadAllText(_scratch["replay/states.csv"]));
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
