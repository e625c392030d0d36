using Midpoint.Recordings.Common;
using Midpoint.Recordings.Configuration;
using Midpoint.Recordings.Rigs;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Sources;

/// <summary>Finds the sensors of a folder in the EuRoC/ASL layout.</summary>
internal static class FolderSources
{
    private static readonly string[] DataFiles = ["tracks.csv", "data.csv", "data.tsv", "data.txt", "deltas.bin"];

    /// <summary>The level that holds the sensors' folders.</summary>
    public static string Root(string folder) => Directory.Exists(Path.Join(folder, "mav0")) ? Path.Join(folder, "mav0") : folder;

    public static string? FindTruth(string folder)
    {
        string root = Root(folder);
        string[] places =
        [
            Path.Join(folder, "groundtruth.tum"), Path.Join(root, "groundtruth.tum"),
            Path.Join(root, "state_groundtruth_estimate0", "data.csv"),
        ];
        return places.FirstOrDefault(File.Exists);
    }

    /// <summary>
    /// A folder is a sensor by its name alone. EuRoC's <c>vicon0</c> and <c>leica0</c> call themselves pose and position
    /// sensors, but they are ground truth.
    /// </summary>
    public static IEnumerable<SensorEntry> Find(string folder, FindingLog log)
    {
        foreach (string path in Directory.GetDirectories(Root(folder)).Order(StringComparer.Ordinal))
        {
            string name = Path.GetFileName(path).ToLowerInvariant();
            if (SensorKinds.Of(name) is { } kind)
            {
                yield return new SensorEntry(name, kind, settings => FileSources.Open(DataFile(path, settings), settings, log))
                {
                    Describe = settings => Describe(path, settings, log),
                };
            }
            else if (FindFile(path, "sensor.yaml") is not null && !name.Contains("groundtruth", StringComparison.Ordinal)
                && name.TrimEnd('0', '1') is not ("vicon" or "leica" or "mocap" or "pointcloud"))
            {
                log.Add("sensor-unused", Severity.Info, path,
                    "The folder is not used. To fuse it, name it for its kind: "
                    + $"{string.Join(", ", SensorKinds.All.Where(known => !known.IsImu).Select(known => $"{known.Stem}0"))}.");
            }
        }
    }

    public static void Describe(string sensorFolder, SensorSettings settings, FindingLog log)
    {
        if ((FindFile(sensorFolder, "sensor.yaml") ?? FindFile(sensorFolder, "sensor.yml")) is { } file)
        {
            settings.SetAll(KalibrDialect.Rename(YamlFile.Read(file)), log);
        }
    }

    private static string DataFile(string sensorFolder, SensorSettings settings) =>
        DataFiles.Select(name => FindFile(sensorFolder, name) ?? FindFile(sensorFolder, $"{name}.gz")).FirstOrDefault(path =>
            path is not null)
        ?? throw new InputException(sensorFolder, null, "The folder has no data.csv.", settings.Kind.IsImu
            ? "Put the samples there."
            : $"Put the readings there, or leave the sensor out with --ignore {settings.Name}.");

    private static string? FindFile(string folder, string name) => File.Exists(Path.Join(folder, name))
        ? Path.Join(folder, name)
        : Directory.EnumerateFiles(folder, name, new EnumerationOptions { MatchCasing = MatchCasing.CaseInsensitive })
            .Min(StringComparer.Ordinal);
}
