using System.CommandLine;
using Midpoint.Cli.Inputs;
using Midpoint.Sensors;

namespace Midpoint.Cli.Fusion;

/// <summary>The command-line options that <c>run</c>, <c>demo</c> and <c>live</c> share.</summary>
internal sealed class FusionOptions
{
    private readonly Option<string> _output = new("--out") { Description = "The folder for the results.", HelpName = "DIR" };
    private readonly SettingsOptions _given;
    private readonly LoopOptions _loops;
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
    public FusionOptions(Command command, string? defaultOutput = null, bool forLogs = false)
    {
        (_given, _loops) = (new SettingsOptions(command, forLogs), new LoopOptions(command));
        _output.Required = defaultOutput is null;
        _output.DefaultValueFactory = defaultOutput is null ? null : _ => defaultOutput;
        foreach (Option option in new Option[] { _output, _threads, _imuRate, _timings, _view, _viewPort })
        {
            command.Options.Add(option);
        }
    }

    public FusionSettings Read(ParseResult parsed)
    {
        if (parsed.GetValue(_threads) > 1)
        {
            Precompiler.Start();
        }

        string folder = parsed.GetRequiredValue(_output) is { Length: > 0 } named
            ? named
            : throw new InputException("--out is empty. Name a folder.");
        LoopSettings? loopSettings = _loops.Read(parsed, folder);
        return new(folder, _given.Read(parsed), parsed.Within(_threads, 1, 64))
        {
            Inputs = [.. _given.Files(parsed), .. new[] { loopSettings?.LoadPath, loopSettings?.SavePath }.OfType<string>()],
            Loops = loopSettings,
            AtImuRate = parsed.GetValue(_imuRate),
            ReportsTimings = parsed.GetValue(_timings),
            ViewPort = parsed.GetValue(_view) || parsed.GetValue(_viewPort) != 0 ? parsed.Within(_viewPort, 0, 65535) : null,
        };
    }
}
