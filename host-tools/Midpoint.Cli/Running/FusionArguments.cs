using System.CommandLine;
using System.Net;
using Midpoint.Cli.Inputs;
using Midpoint.Fusion;
using Midpoint.Recordings;
using Midpoint.Sensors;

namespace Midpoint.Cli.Running;

/// <summary>The command-line options that <c>run</c>, <c>demo</c> and <c>live</c> share.</summary>
internal sealed class FusionArguments
{
    private const int MostThreads = 64;

    private readonly Option<string> _output = new("--out") { Description = "The folder for the results.", HelpName = "DIR" };
    private readonly SettingsOptions _given;
    private readonly Option<bool> _loops = new("--loops") { Description = "Removes drift when the camera returns to a place." };
    private readonly Option<string> _saveMap = new("--save-map")
    {
        Description = "Keeps the places seen. Implies --loops.",
        HelpName = "FILE",
    };

    private readonly Option<string> _loadMap = new("--load-map")
    {
        Description = "Finds the pose in an earlier map. Implies --loops.",
        HelpName = "FILE",
    };

    private readonly Option<int> _threads = new("--threads")
    {
        Description = "Threads for decoding, tracking and solving. The results do not depend on it.",
        HelpName = "N",
        DefaultValueFactory = _ => Math.Min(2, Environment.ProcessorCount),
    };

    private readonly Option<bool> _imuRate = new("--imu-rate")
    {
        Description = "Also gives poses between frames, in propagated.tum.",
    };
    private readonly Option<bool> _timings = new("--timings") { Description = "Plots each frame's time in the report." };
    private readonly Option<bool> _view = new("--view") { Description = "Shows the run in a page on 127.0.0.1, in real time." };
    private readonly Option<int> _viewPort = new("--view-port")
    {
        Description = "The page's port; any free one by default.",
        HelpName = "PORT",
    };

    /// <param name="defaultOutput">Without one, <c>--out</c> is required.</param>
    /// <param name="forLogs">Adds the options that a bare IMU log needs.</param>
    public FusionArguments(Command command, string? defaultOutput = null, bool forLogs = false)
    {
        _given = new SettingsOptions(command, forLogs);
        _output.Required = defaultOutput is null;
        _output.DefaultValueFactory = defaultOutput is null ? null : _ => defaultOutput;
        foreach (Option option in (Option[])[_loops, _saveMap, _loadMap, _output, _threads, _imuRate, _timings, _view, _viewPort])
        {
            command.Options.Add(option);
        }
    }

    /// <returns>The options, which name an output folder, and the settings that they were bound from.</returns>
    public (FusionOptions Options, Settings Settings) Read(ParseResult parsed)
    {
        if (parsed.GetValue(_threads) > 1)
        {
            Precompiler.Start();
        }

        string folder = parsed.GetRequiredValue(_output) is { Length: > 0 } named
            ? named
            : throw new InputException("--out is empty. Name a folder.");
        var loops = new LoopOptions { LoadMap = parsed.GetValue(_loadMap), SaveMap = parsed.GetValue(_saveMap) };
        bool closesLoops = parsed.GetValue(_loops) || (loops.LoadMap ?? loops.SaveMap) is not null;
        bool isWatched = parsed.GetValue(_view) || parsed.GetValue(_viewPort) != 0;
        Settings settings = _given.Read(parsed);
        FusionOptions options = SettingsOptions.BindAll(settings) with
        {
            OutputFolder = folder,
            Inputs = _given.Files(parsed),
            Threads = parsed.Within(_threads, 1, MostThreads),
            Loops = closesLoops ? loops : null,
            AtImuRate = parsed.GetValue(_imuRate),
            ReportsTimings = parsed.GetValue(_timings),
            ViewPort = isWatched ? parsed.Within(_viewPort, 0, IPEndPoint.MaxPort) : null,
        };
        return (options, settings);
    }
}
