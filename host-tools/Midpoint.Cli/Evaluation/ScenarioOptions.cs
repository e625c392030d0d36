using System.CommandLine;
using System.Text.Json;
using Midpoint.Cli.Inputs;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Cli.Evaluation;

/// <summary>The options with which <c>simulate</c> and <c>sweep</c> describe a scenario.</summary>
internal sealed class ScenarioOptions
{
    private static readonly Dictionary<string, MotionKind> Motions =
        Enum.GetValues<MotionKind>().ToDictionary(kind => JsonNamingPolicy.KebabCaseLower.ConvertName(kind.ToString()));

    private static readonly Dictionary<string, CameraIntrinsics> Lenses = new()
    {
        ["pinhole"] = new CameraOptions().Intrinsics,
        ["equidistant"] = new(LensModel.Equidistant, 640, 480, 250, 250, 321.5, 238.2) { Distortion = [0.01, -0.005, 0.001, 0] },
        ["unified"] = new(LensModel.Unified, 640, 480, 500, 500, 321.5, 238.2) { Xi = 0.9, Distortion = [-0.1, 0.02, 0, 0] },
    };

    private readonly Option<string> _motion = Choice("--motion", "How the rig moves.", [.. Motions.Keys]);
    private readonly Option<string> _camera = Choice("--camera", "What the camera gives.", ["tracks", "images", "none"]);
    private readonly Option<string> _lens = Choice("--lens", "The camera's model.", [.. Lenses.Keys]);
    private readonly Option<bool> _stereo =
        new("--stereo") { Description = "Add a second camera, 11 cm to the right (a car: 50 cm)." };
    private readonly Option<string[]> _aids = List("--aid", "Add a sensor.", [.. AidOptions.Names]);
    private readonly Option<string[]> _faults = List("--fault", "Add a fault.", [.. ScenarioFaults.Names]);
    private readonly Option<string[]> _rests =
        new("--rest") { Description = "Stand still between these seconds.", HelpName = "FROM:TO" };
    private readonly Option<string[]> _cruises =
        new("--cruise") { Description = "Hold the velocity between these seconds.", HelpName = "FROM:TO" };

    public void AddTo(Command command)
    {
        foreach (Option option in (Option[])[_motion, _camera, _lens, _stereo, _aids, _faults, _rests, _cruises])
        {
            command.Add(option);
        }
    }

    public Scenario Read(ParseResult parsed, int seed, double? duration)
    {
        if (duration is not (null or (>= 0.1 and <= OptionValues.LongestSimulation)))
        {
            throw new InputException($"--duration must be from 0.1 to {OptionValues.LongestSimulation} seconds.");
        }

        MotionKind kind = Motions[parsed.GetRequiredValue(_motion)];
        string[] aidNames = parsed.GetValue(_aids) ?? [];
        if (aidNames.Contains("wheel") && kind != MotionKind.Car)
        {
            throw new InputException("Wheels need a vehicle that rolls on them: add --motion car.");
        }

        var scenario = new Scenario
        {
            Seed = seed,
            Motion = kind,
            Rests = Intervals(parsed, _rests),
            Cruises = Intervals(parsed, _cruises),
            Aids = [.. aidNames.Select(AidOptions.Named)],
            Camera = parsed.GetValue(_camera) == "none" ? null : new()
            {
                Images = parsed.GetValue(_camera) == "images",
                Intrinsics = Lenses[parsed.GetRequiredValue(_lens)],
                StereoBaseline = !parsed.GetValue(_stereo) ? null : kind == MotionKind.Car ? 0.5 : 0.11,
            },
        };
        return (parsed.GetValue(_faults) ?? [])
            .Aggregate(scenario with { Duration = duration ?? scenario.Duration }, ScenarioFaults.Add);
    }

    private static Option<string> Choice(string name, string description, string[] values) =>
        new Option<string>(name) { Description = description, DefaultValueFactory = _ => values[0] }.AcceptOnlyFromAmong(values);

    private static Option<string[]> List(string name, string description, string[] values) =>
        new Option<string[]>(name) { Description = description + " May be repeated." }.AcceptOnlyFromAmong(values);

    private static Interval[] Intervals(ParseResult parsed, Option<string[]> option) =>
        [.. (parsed.GetValue(option) ?? []).Select(text =>
        text.Split(':') is [string from, string to] && OptionValues.Stretch(from, to) is { } stretch
            ? stretch
            : throw new InputException(
                $"{option.Name} {text} is not a stretch of time. Give seconds from the start, such as 0:5."))];
}
