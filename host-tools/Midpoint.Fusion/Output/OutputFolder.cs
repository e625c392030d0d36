using Midpoint.Sensors;

namespace Midpoint.Fusion.Output;

/// <summary>The folder of a run's results. It holds the results of one run only, and none of them replaces an input.</summary>
internal sealed class OutputFolder
{
    /// <summary>
    /// The version of all the files of a run. It rises when a key or a column changes its meaning, not when one is added.
    /// </summary>
    public const int FormatVersion = 1;

    public const string Trajectory = "trajectory.tum";
    public const string Smoothed = "smoothed.tum";
    public const string Corrected = "corrected.tum";
    public const string Propagated = "propagated.tum";
    public const string States = "states.csv";
    public const string Track = "track.geojson";
    public const string Landmarks = "landmarks.ply";
    public const string Calibration = "calibration.yaml";
    public const string Summary = "summary.json";
    public const string Report = "report.html";

    /// <summary>The demo writes this beside the results, and it would mislead beside those of a later run.</summary>
    private const string DemoTruth = "demo-truth.tum";

    private static readonly string[] Results =
        [Trajectory, Smoothed, Corrected, Propagated, States, Track, Landmarks, Calibration, DemoTruth, Summary, Report];

    /// <summary>Makes the folder, and removes the results of an earlier run from it.</summary>
    /// <param name="inputs">The files that this run reads.</param>
    public OutputFolder(string path, IEnumerable<string> inputs)
    {
        if (path.Length == 0 || File.Exists(path))
        {
            throw new InputException($"--out \"{path}\" is not a folder. Name a folder, new or existing.");
        }

        Path = path;
        string folder = Resolve(path);
        foreach (string input in inputs)
        {
            string[] routes = [Resolve(input), ResolveParent(input)];
            if (Results.Any(name => routes.Contains(System.IO.Path.Combine(folder, name), StringComparer.Ordinal)))
            {
                throw new InputException(input, null, "This input would be replaced by a result.", "Give --out another folder.");
            }
        }

        Directory.CreateDirectory(path);
        foreach (string name in Results)
        {
            // Deleting also unlinks: nothing is ever written through a link into another file.
            File.Delete(this[name]);
        }
    }

    public string Path { get; }

    public string this[string name] => System.IO.Path.Combine(Path, name);

    /// <summary>Writes a whole file under another name first, so that it is either complete or absent.</summary>
    public void WriteWhole(string name, Action<Stream> write)
    {
        string partial = this[name + ".partial"];
        File.Delete(partial);
        using (FileStream stream = File.Create(partial))
        {
            write(stream);
        }

        File.Move(partial, this[name], overwrite: true);
    }

    private static string Resolve(string path)
    {
        var entry = new FileInfo(ResolveParent(path));
        return entry.LinkTarget is null ? entry.FullName : ResolveParent(entry.ResolveLinkTarget(true)!.FullName);
    }

    private static string ResolveParent(string path)
    {
        string full = System.IO.Path.TrimEndingDirectorySeparator(System.IO.Path.GetFullPath(path));
        return System.IO.Path.GetDirectoryName(full) is { } parent
            ? System.IO.Path.Combine(Resolve(parent), System.IO.Path.GetFileName(full))
            : full;
    }
}
