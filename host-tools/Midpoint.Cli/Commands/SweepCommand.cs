using System.CommandLine;
using System.Globalization;
using Midpoint.Cli.Evaluation;
using Midpoint.Cli.Hosting;
using Midpoint.Cli.Inputs;
using Midpoint.Fusion;
using Midpoint.Geometry;
using Midpoint.Recordings;
using Midpoint.Recordings.Evaluation;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Cli.Commands;

internal sealed class SweepCommand : ICommandDefinition
{
    /// <summary>Without <c>--duration</c>, no run starts with fewer seconds of its recording left.</summary>
    private const double ShortestRun = 10;

    private const double ShortestStep = 0.01;

    private const string SimulatedName = "simulated";

    private readonly Argument<string[]> _paths =
        new("RECORDING") { Description = "Recordings that have a truth.", Arity = ArgumentArity.ZeroOrMore };
    private readonly Option<double?> _every =
        new("--every") { Description = "Start a run every so many seconds along each recording.", HelpName = "S" };
    private readonly Option<double?> _duration =
        new("--duration") { Description = "The length of each run in seconds.", HelpName = "S" };
    private readonly Option<int> _seeds =
        new("--seeds") { Description = "Also run the simulated scenario with seeds 1 to N.", HelpName = "N" };
    private readonly Option<string[]> _ignore =
        new("--ignore") { Description = "A recording's sensor to leave out.", HelpName = "SENSOR" };
    private readonly Option<string[]> _files = new("--config") { Description = "Settings for every run.", HelpName = "FILE" };
    private readonly Option<string[]> _assignments =
        new("--set") { Description = "One setting for every run.", HelpName = "key=value" };
    private readonly Option<string[]> _references =
        new("--reference") { Description = "An error to compare a row's with, in metres.", HelpName = "NAME=M" };
    private readonly Option<bool> _viaDevice = new("--via-device") { Description = "Pass the IMU's samples through the firmware." };
    private readonly Option<bool> _each = new("--each") { Description = "List every run under its row." };
    private readonly ScenarioOptions _scenario = new();

    public Command Create(Terminal terminal)
    {
        var command = new Command("sweep", "Runs and scores many recordings, start times and simulated seeds, and writes no files.")
        {
            _paths, _every, _duration, _seeds, _ignore, _files, _assignments, _references, _viaDevice, _each,
        };
        _scenario.AddTo(command);
        command.SetAction(parsed => Run(terminal, parsed));
        return command;
    }

    private static string NameOf(string path) => Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(path)));

    private static SweepInput ViaDevice(SweepInput input) =>
        input with { Measurements = VirtualBoard.ViaDevice(input.Measurements, input.Rig.Imu) };

    private int Run(Terminal terminal, ParseResult parsed)
    {
        var settings = Settings.Load(parsed.GetValue(_files), parsed.GetValue(_assignments));
        FusionOptions options = SettingsOptions.BindAll(settings);
        List<(string Name, IEnumerable<SweepInput> Inputs)> cases =
            [.. (parsed.GetValue(_paths) ?? []).Select(path => (NameOf(path), Starts(path, parsed, settings)))];
        if (parsed.GetValue(_seeds) > 0)
        {
            cases.Add((SimulatedName, Seeds(_scenario.Read(parsed, 1, parsed.GetValue(_duration)), parsed.GetValue(_seeds))));
        }

        if (cases.Count == 0)
        {
            throw new InputException("There is nothing to run. Name some recordings, or give --seeds 10.");
        }

        var table = new SweepTable(References(parsed, [.. cases.Select(one => one.Name)]), parsed.GetValue(_each));
        var progress = new Progress(terminal);
        foreach (var (name, inputs) in cases)
        {
            table.Add(name, [.. inputs.Select(input =>
            {
                if (progress.IsDue)
                {
                    progress.Show($"{name}, {input.Name}");
                }

                return SweepRun.Of(parsed.GetValue(_viaDevice) ? ViaDevice(input) : input, options);
            })]);
        }

        progress.Clear();
        table.Write(terminal.Output);
        return table.HasFailures ? ExitCode.NoEstimate : ExitCode.Done;
    }

    private Dictionary<string, double> References(ParseResult parsed, string[] names)
    {
        Dictionary<string, double> found = [];
        foreach (string text in parsed.GetValue(_references) ?? [])
        {
            if (text.Split('=') is not [string name, string number] || !names.Contains(name)
                || !double.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out double error) || !(error > 0))
            {
                throw new InputException(
                    $"--reference {text} must be a row's name and an error in metres, such as {names[0]}=0.1.");
            }

            found[name] = error;
        }

        return found;
    }

    /// <summary>Opens the recording and its truth at once, so that a wrong path stops the sweep before its first run.</summary>
    private IEnumerable<SweepInput> Starts(string path, ParseResult parsed, Settings settings)
    {
        var options = new RecordingOptions { Ignore = parsed.GetValue(_ignore) ?? [], Settings = settings };
        var whole = Recording.Open(path, options);
        IReadOnlyList<TimedPose> truth = TrajectoryFile.Read(whole.TruthPath ?? throw new InputException(
            path, null, "It has no truth to score against.", "Put the true poses in its groundtruth.tum.")).Poses;
        double? step = parsed.GetValue(_every), length = parsed.GetValue(_duration);
        if (step is not (null or >= ShortestStep))
        {
            throw new InputException($"--every must be at least {ShortestStep} seconds.");
        }

        double lastStart = Math.Max(0, Nanoseconds.ToSeconds(whole.EndNs - whole.StartNs) - (length ?? ShortestRun));
        return Enumerable.Range(0, (int)(lastStart / step ?? 0) + 1).Select(index => index * step ?? 0).Select(start =>
        {
            var part = Recording.Open(path, options with { Start = start, Duration = length });
            TimedPose[] within = [.. truth.Where(at => at.TimeNs >= part.StartNs && at.TimeNs <= part.EndNs)];
            return new SweepInput($"from {start:0.##} s", part.Rig, part.Read(), part.StartNs, within);
        });
    }

    private static IEnumerable<SweepInput> Seeds(Scenario first, int count) => Enumerable.Range(1, count).Select(seed =>
    {
        // Each seed sets off in another direction, for the sake of runs that must find their heading.
        var simulator = new Simulator(first with { Seed = seed, Heading = seed });
        TimedPose[] truth = [.. simulator.Truth().Select(state => new TimedPose(state.TimeNs, state.WorldFromBody))];
        return new SweepInput($"seed {seed}", simulator.Rig, simulator.Measurements(), simulator.StartNs, truth)
        {
            Origin = first.Origin,
        };
    });
}
