using System.CommandLine;
using Midpoint.Cli.Inputs;
using Midpoint.Sensors;

namespace Midpoint.Cli.Fusion;

/// <summary>The command-line options that <c>run</c>, <c>demo</c> and <c>live</c> share.</summary>
internal sealed class FusionOptions
{
    private readonly Option<string> output = new("--out") { Description = "The folder for the results.", HelpName = "DIR" };
    private readonly SettingsOptions given;
    private readonly LoopOptions loops;
    private readonly Option<int> threads = new("--threads")
    {
        Description = "Threads for decoding, tracking and solving. The results do not depend on it.",
        HelpName = "N",
        DefaultValueFactory = _ => Math.Min(2, Environment.ProcessorCount),
    };

    private readonly Option<bool> imuRate = new("--imu-rate")
    {
        Description = "Also gives poses between frames, in propagated.tum.",
    };
    private readonly Option<bool> timings = new("--timings") { Description = "Plots each frame's time in the report." };
    private readonly Option<bool> view = new("--view") { Description = "Shows the run in a page on 127.0.0.1, in real time." };
    private readonly Option<int> viewPort = new("--view-port")
    {
        Description = "The page's port; any free one by default.",
        HelpName = "PORT",
    };

    /// <param name="defaultOutput">Without one, <c>--out</c> is required.</param>
    /// <param name="forLogs">Adds the options that a bare IMU log needs.</param>
    public FusionOptions(Command command, string? defaultOutput = null, bool forLogs = false)
    {
        (given, loops) = (new SettingsOptions(command, forLogs), new LoopOptions(command));
        output.Required = defaultOutput is null;
        output.DefaultValueFactory = defaultOutput is null ? null : _ => defaultOutput;
        foreach (Option option in new Option[] { output, threads, imuRate, timings, view, viewPort })
        {
            command.Options.Add(option);
        }
    }

    public FusionSettings Read(ParseResult parsed)
    {
        if (parsed.GetValue(threads) > 1)
        {
            Precompiler.Start();
        }

        string folder = parsed.GetRequiredValue(output) is { Length: > 0 } named
            ? named
            : throw new InputException("--out is empty. Name a folder.");
        LoopSettings? loopSettings = loops.Read(parsed, folder);
        return new(folder, given.Read(parsed), parsed.Within(threads, 1, 64))
        {
            Inputs = [.. given.Files(parsed), .. new[] { loopSettings?.LoadPath, loopSettings?.SavePath }.OfType<string>()],
            Loops = loopSettings,
            AtImuRate = parsed.GetValue(imuRate),
            ReportsTimings = parsed.GetValue(timings),
            ViewPort = parsed.GetValue(view) || parsed.GetValue(viewPort) != 0 ? parsed.Within(viewPort, 0, 65535) : null,
        };
    }
}
