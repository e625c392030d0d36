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

    private readonly Option<string[]> _overrule = new("--overrule")
    {
        Description = "The code of a finding that you know to be mistaken. It becomes a note. May be repeated.",
        HelpName = "CODE",
    };

    public InputOptions(Command command)
    {
        foreach (Option option in (Option[])[_start, _duration, _ignore, _topic, _overrule])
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
        Overrule = parsed.GetValue(_overrule) ?? [],
        Settings = settings,
    };
}
