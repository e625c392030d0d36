using System.CommandLine;
using Midpoint.Cli.Fusion;
using Midpoint.Recordings;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Cli.Commands;

internal sealed class RunCommand : ICommandDefinition
{
    private readonly Argument<string> path = new("RECORDING") { Description = "A recording's folder, a bag or an IMU log." };
    private readonly Option<double> start = new("--start") { Description = "Seconds to skip, from the first IMU sample.", HelpName = "S" };
    private readonly Option<double?> duration = new("--duration") { Description = "Seconds to read.", HelpName = "S" };
    private readonly Option<string[]> ignore = new("--ignore")
    {
        Description = "A sensor to leave out, such as cam1. May be repeated.",
        HelpName = "SENSOR",
    };

    private readonly Option<bool> viaDevice = new("--via-device")
    {
        Description = "Sends the IMU's samples through a simulated chip, the firmware and the wire.",
    };

    public Command Create(Terminal terminal)
    {
        var command = new Command("run", "Fuses every sensor that a recording holds.") { path, start, duration, ignore, viaDevice };
        var fusion = new FusionOptions(command);
        command.SetAction(parsed => Run(terminal, parsed, fusion.Read(parsed)));
        return command;
    }

    private int Run(Terminal terminal, ParseResult parsed, FusionSettings settings)
    {
        string input = parsed.GetRequiredValue(path);
        settings.Settings.RejectUnbound();
        var recording = Recording.Open(input, new RecordingOptions
        {
            Start = parsed.GetValue(start),
            Duration = parsed.GetValue(duration),
            Ignore = parsed.GetValue(ignore) ?? [],
            Settings = settings.Settings,
        });

        string name = Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(input)));
        settings = settings with { Inputs = [.. settings.Inputs, input, recording.TruthPath ?? input] };
        using var interruption = new Interruption();
        using var session = new Session(terminal, name, recording.Rig, settings);
        IEnumerable<Measurement> measurements =
            parsed.GetValue(viaDevice) ? VirtualBoard.ViaDevice(recording.Read(), recording.Rig.Imu) : recording.Read();
        Playback.Play(session, measurements, recording.StartNs, recording.EndNs, settings.ViewPort is not null, interruption.Token);
        foreach (Finding finding in recording.Findings)
        {
            session.Findings.Add(finding);
        }

        return session.Finish(recording.TruthPath);
    }
}
