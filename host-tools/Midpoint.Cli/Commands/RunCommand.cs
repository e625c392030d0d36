using System.CommandLine;
using Midpoint.Cli.Hosting;
using Midpoint.Cli.Inputs;
using Midpoint.Cli.Running;
using Midpoint.Fusion;
using Midpoint.Recordings;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Cli.Commands;

internal sealed class RunCommand : ICommandDefinition
{
    private readonly Argument<string> _path = new("RECORDING") { Description = "A recording's folder, a bag or an IMU log." };
    private readonly Option<bool> _viaDevice = new("--via-device")
    {
        Description = "Sends the IMU's samples through a simulated chip, the firmware and the wire.",
    };

    public Command Create(Terminal terminal)
    {
        var command = new Command("run", "Fuses every sensor that a recording holds.") { _path, _viaDevice };
        var input = new InputOptions(command);
        var fusion = new FusionArguments(command, forLogs: true);
        command.SetAction(parsed =>
        {
            (FusionOptions options, Settings settings) = fusion.Read(parsed);
            string path = parsed.GetRequiredValue(_path);
            var recording = Recording.Open(path, input.Read(parsed, settings));
            return Run(
                terminal, recording, options with { Name = path, Inputs = [.. options.Inputs, path] }, parsed.GetValue(_viaDevice));
        });
        return command;
    }

    private static int Run(Terminal terminal, Recording recording, FusionOptions options, bool viaDevice)
    {
        var fusion = new FusionRun(recording, options);
        using var interruption = new Interruption();
        using var run = new ConsoleRun(terminal, fusion);
        IEnumerable<Measurement> measurements = viaDevice
            ? VirtualBoard.ViaDevice(recording.Read(), recording.Rig.Imu)
            : recording.Read();
        Playback.Play(run, measurements, recording.StartNs, recording.EndNs, interruption.Token);
        return run.Finish(terminal.Output);
    }
}
