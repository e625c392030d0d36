using System.CommandLine;
using Midpoint.Recordings;

namespace Midpoint.Cli.Inputs;

/// <summary>The options that choose a part of a recording, a bag or an IMU log.</summary>
internal sealed class InputOptions
{
    private readonly Option<double> _start =
        new("--start") { Description = "Seconds to skip, from the first IMU sample.", HelpName = "S" };
    private readonly Option<double?> _duration = new("--duration") { Description = "Seconds to read.", HelpName = "S" };
    private readonly Option<string[]> _ignore = new("--ignore")
    {
        Description = "A sensor to leave out, such as cam1. May be repeated.",
        HelpName = "SENSOR",
    };

    private readonly Option<string[]> _topic = new("--topic")
    {
        Description = "In a bag, a topic to use where several have its type. May be repeated.",
        HelpName = "NAME",
    };

    public InputOptions(Command command)
    {
        foreach (Option option in (Option[])[_start, _duration, _ignore, _topic])
        {
            command.Add(option);
        }
    }

    public RecordingOptions Read(ParseResult parsed, Settings settings) => new()
    {
        Start = parsed.GetValue(_start),
        Duration = parsed.GetValue(_duration),
        Ignore = parsed.GetValue(_ignore) ?? [],
        Topics = parsed.GetValue(_topic) ?? [],
        Settings = settings,
    };
}
