using System.CommandLine;
using Midpoint.Cli.Fusion;
using Midpoint.Recordings;
using Midpoint.Recordings.Evaluation;
using Midpoint.Sensors;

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

    public Command Create(Terminal terminal)
    {
        var command = new Command("run", "Fuses every sensor that a recording holds.") { path, start, duration, ignore };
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
        Playback.Play(session, recording.Read(), recording.StartNs, recording.EndNs, settings.ViewPort is not null, interruption.Token);
        foreach (Finding finding in recording.Findings)
        {
            session.Findings.Add(finding);
        }

        return session.Finish(poses => Score(recording.TruthPath, poses, session));
    }

    /// <summary>A truth that cannot be read costs the run nothing but its score.</summary>
    private static TrajectoryScore? Score(string? truthPath, TimedPose[] poses, Session session)
    {
        try
        {
            return truthPath is null ? null : TrajectoryScore.Of(TrajectoryFile.Read(truthPath).Poses, poses);
        }
        catch (InputException error)
        {
            session.Findings.Add(new("truth-unreadable", Severity.Info, error.Message));
            return null;
        }
    }
}
