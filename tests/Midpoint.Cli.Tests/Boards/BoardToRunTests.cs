using System.Globalization;
using System.Text.RegularExpressions;
using Midpoint.Cli.Hosting;
using Midpoint.Link;
using Midpoint.Recordings.Evaluation;

namespace Midpoint.Cli.Tests.Boards;

public sealed class BoardToRunTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("mpu6050", "MPU6050")]
    [InlineData("bmi160", "BMI160")]
    public async Task Board_to_record_to_run_over_tcp(string chip, string name)
    {
        Simulate();
        (Task<int> board, string address) =
            StartBoard("tcp://127.0.0.1:0", "--chip", chip, "--recording", _folder["source"], "--speed", "8");
        var recorded = Record(address, "7");

        Assert.Equal(0, await board);
        AssertRunsWell(recorded, name);
    }

    [LinuxTheory]
    [InlineData("mpu6050", "MPU6050")]
    [InlineData("bmi160", "BMI160")]
    public async Task Board_to_record_to_run_over_a_pseudo_terminal(string chip, string name)
    {
        Simulate();
        using var cable = new NullModem();
        var recorder = Task.Factory.StartNew(() => Record(cable.HostPort, "7"), TaskCreationOptions.LongRunning);
        cable.WaitForHost();

        Assert.Equal(0, await StartBoard(cable.BoardPort, "--chip", chip, "--recording", _folder["source"], "--speed", "8").Exit);
        AssertRunsWell(await recorder, name);
    }

    [Theory]
    [InlineData("mpu6050")]
    [InlineData("bmi160")]
    public async Task Record_names_and_counts_every_fault(string chip)
    {
        (Task<int> board, string address) = StartBoard(
            "tcp://127.0.0.1:0", "--chip", chip, "--duration", "120", "--speed", "200", "--clock-error", "0.02",
            "--corrupt", "0.01", "--drop", "0.05", "--fault", "stall:20:20.7", "--fault", "reboot:50:50.5");
        var (code, output, error) = Record(address, "60");
        await board;

        long Count(string what) => long.Parse(Regex.Match(output, $@"(\d+) {what}").Groups[1].Value, CultureInfo.InvariantCulture);
        Assert.True(code == 0, error);
        Assert.Equal((1, 1), (Count("overflows"), Count("reboots")));
        Assert.InRange(Count("deltas lost"), 100, 1230);
        Assert.Equal(Count("deltas over"), CaptureReader.ReadDeltas(_folder["capture/imu0/deltas.bin"]).Count());
        Assert.All(["[link-loss]", "[board-reboot]", "[fifo-overflow]", "[imu-gap]"], finding => Assert.Contains(finding, error));
    }

    [Theory]
    [InlineData("is not a fault", "board", "--listen", "tcp://127.0.0.1:0", "--fault", "melt:1:2")]
    [InlineData("Give --listen", "board", "--follow")]
    [InlineData("--corrupt is 5. Give a number from 0 to 1", "board", "--listen", "tcp://127.0.0.1:0", "--corrupt", "5")]
    [InlineData("is not an address", "board", "--listen", "5005")]
    [InlineData("rate in Hz must be from 50 to 500", "record", "./no-port", "--out", "unused", "--rate", "2000")]
    [InlineData("--duration must be a positive", "record", "./no-port", "--out", "unused", "--duration", "NaN")]
    [InlineData("Cannot reach ./no-port", "record", "./no-port", "--out", "unused", "--wait", "0.1")]
    public void Bad_usage_is_named(string message, params string[] arguments)
    {
        var (code, _, error) = CommandLine.Run(arguments);

        Assert.Equal(2, code);
        Assert.Contains(message, error);
    }

    private static (Task<int> Exit, string Address) StartBoard(string listen, params string[] arguments)
    {
        var log = new ListeningLog();
        Task<int> exit = Task.Factory.StartNew(
            () => Program.Run(["board", "--listen", listen, .. arguments], new Terminal(log, log), new PatientHost()),
            TaskCreationOptions.LongRunning);
        return (exit, log.WaitForAddress());
    }

    private void Simulate() => Assert.Equal(0, CommandLine.Run("simulate", "--out", _folder["source"], "--duration", "8").ExitCode);

    private (int ExitCode, string Output, string Error) Record(string address, string seconds) =>
        CommandLine.Run(
            new PatientHost(),
            ["record", address, "--out", _folder["capture"], "--duration", seconds, "--clock", "board", "--wait", "5"]);

    private void AssertRunsWell((int ExitCode, string Output, string Error) recorded, string chipName)
    {
        Assert.True(recorded.ExitCode == 0, recorded.Error);
        Assert.Contains($"{chipName} at 0x68, 200 Hz", recorded.Error);
        Assert.Contains("0 deltas lost", recorded.Output);
        Directory.Move(
            Directory.GetDirectories(_folder["source"], "cam0", SearchOption.AllDirectories).Single(), _folder["capture/cam0"]);
        var (code, _, error) = CommandLine.Run("run", _folder["capture"], "--out", _folder["result"]);

        Assert.True(code == 0, error);
        TrajectoryScore score = TrajectoryScore.Of(
            TrajectoryFile.Read(_folder["source/groundtruth.tum"]).Poses,
            TrajectoryFile.Read(_folder["result/trajectory.tum"]).Poses)!;
        Assert.InRange(score.Ate, 0, 0.1);
    }
}
