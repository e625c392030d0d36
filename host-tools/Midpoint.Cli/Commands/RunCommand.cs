using System.CommandLine;
using Midpoint.Cli.Hosting;
using Midpoint.Cli.Inputs;
using Midpoint.Cli.Running;
using Midpoint.Fusion;
using Midpoint.Geometry.Inertial;
using Midpoint.Recordings;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Cli.Commands;

internal sealed class RunCommand : ICommandDefinition
{
    /// <summary>Stands for a rig that could not be read. It is given no data, so any noise figures will do.</summary>
    private static readonly Rig UnreadRig = new(new ImuCalibration(new ImuNoise(1e-3, 1e-4, 1e-2, 1e-3)));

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
            FusionOptions named = options with { Name = path, Inputs = [.. options.Inputs, path] };
            return Run(terminal, Open(path, input.Read(parsed, settings), named), named, parsed.GetValue(_viaDevice));
        });
        return command;
    }

    /// <summary>A fault in the data gets its summary and report. A wrong path or option leaves earlier results alone.</summary>
    private static Recording Open(string path, RecordingOptions input, FusionOptions options)
    {
        try
        {
            return Recording.Open(path, input);
        }
        catch (InputException error) when (error.Code is not null)
        {
            using var run = new FusionRun(UnreadRig, options with { Loops = null, ViewPort = null });
            run.Abandon(error);
            throw;
        }
    }

    private static int Run(Terminal terminal, Recording recording, FusionOptions options, bool viaDevice)
    {
        var fusion = new FusionRun(recording, options);
        using var interruption = new Interruption();
        using var run = new ConsoleRun(terminal, fusion);
        IEnumerable<Measurement> measurements = viaDevice
            ? VirtualBoard.ViaDevice(recording.Read(), recording.Rig.Imu)
            : recording.Read();
        try
        {
            Playback.Play(run, measurements, recording.StartNs, recording.EndNs, interruption.Token);
        }
        catch (Exception error)
        {
            fusion.Abandon(error);
            throw;
        }

        return run.Finish(terminal.Output);
    }
}
