using System.CommandLine;
using Midpoint.Estimation.Loops;

namespace Midpoint.Cli.Fusion;

/// <summary>What the user asked of loop closure.</summary>
/// <param name="Loaded">An earlier run's map, read from <paramref name="LoadPath"/>.</param>
internal sealed record LoopSettings(string? LoadPath, PlaceMap? Loaded, string? SavePath);

/// <summary>The command-line options for loop closure and maps.</summary>
internal sealed class LoopOptions
{
    private readonly Option<bool> _loops = new("--loops") { Description = "Removes drift when the camera returns to a place." };
    private readonly Option<string> _save = new("--save-map")
    {
        Description = "Keeps the places seen. Implies --loops.",
        HelpName = "FILE",
    };
    private readonly Option<string> _load = new("--load-map")
    {
        Description = "Finds the pose in an earlier map. Implies --loops.",
        HelpName = "FILE",
    };

    public LoopOptions(Command command)
    {
        foreach (Option option in (Option[])[_loops, _save, _load])
        {
            command.Add(option);
        }
    }

    /// <summary>Null without loop closure. A map that cannot be loaded or saved is refused now, and not after the run.</summary>
    public LoopSettings? Read(ParseResult parsed, string outputFolder)
    {
        (string? loadPath, string? savePath) = (parsed.GetValue(_load), parsed.GetValue(_save));
        PlaceMap? loaded = loadPath is null ? null : MapFile.Load(loadPath);
        if (savePath is not null)
        {
            string results = Path.TrimEndingDirectorySeparator(Path.GetFullPath(outputFolder));
            if (savePath.Length > 0 && Path.GetDirectoryName(Path.GetFullPath(savePath)) == results)
            {
                Directory.CreateDirectory(outputFolder);
            }

            MapFile.CheckTarget(savePath);
        }

        return parsed.GetValue(_loops) || (loadPath ?? savePath) is not null ? new(loadPath, loaded, savePath) : null;
    }
}
