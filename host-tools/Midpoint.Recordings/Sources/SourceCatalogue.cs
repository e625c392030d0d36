using Midpoint.Recordings.Configuration;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Sources;

/// <summary>Decides which sensors are read from an input, and with which settings.</summary>
internal static class SourceCatalogue
{
    /// <summary>The IMU, if there is one, then the cameras, then the aids.</summary>
    public static List<SensorSource> Open(string path, RecordingOptions options, FindingLog log)
    {
        List<SensorEntry> entries = [.. Find(path, options, log)];
        foreach (var (name, kind) in options.Settings.Sensors().Where(sensor => !entries.Exists(entry => entry.Name == sensor.Name)).ToList())
        {
            var stated = options.Settings.Section(name).ToList();
            if (stated.Exists(entry => entry.Key.Equals("file", StringComparison.OrdinalIgnoreCase)))
            {
                entries.Add(new SensorEntry(name, kind, settings => OpenNamedFile(settings, log)));
            }
            else if (stated.Find(entry => entry.Value.File is null).Value is { } assignment)
            {
                // A calibration file may describe more sensors than were recorded; an assignment to one is a slip.
                throw assignment.Error($"There is no {name} in {path}.", Wording.Suggest(name, [.. entries.Select(entry => entry.Name)]));
            }
        }

        foreach (string ignored in options.Ignore.Where(name => !entries.Exists(entry => Same(entry.Name, name))))
        {
            throw new InputException($"--ignore {ignored}: there is no such sensor in {path}. {Wording.Suggest(ignored, [.. entries.Select(entry => entry.Name)])}");
        }

        var sources = new List<SensorSource>();
        foreach (SensorEntry entry in entries.Where(entry => !options.Ignore.Any(name => Same(entry.Name, name)))
            .OrderBy(entry => entry.Kind).ThenBy(entry => entry.Name.Length).ThenBy(entry => entry.Name, StringComparer.Ordinal))
        {
            if (entry.Kind == SensorKind.Imu && sources.Count > 0)
            {
                log.Add("sensor-unused", Severity.Info, entry.Name, $"Only one IMU is used. To use this one, add --ignore {sources[0].Name}.");
                continue;
            }

            var settings = new SensorSettings(entry.Name, entry.Kind);
            entry.Describe?.Invoke(settings);
            foreach (var (key, setting) in options.Settings.Section(entry.Name))
            {
                settings.Set(key, setting);
            }

            sources.Add(settings.Find("file") is null ? entry.Open(settings) : OpenNamedFile(settings, log));
        }

        return sources;
    }

    private static IEnumerable<SensorEntry> Find(string path, RecordingOptions options, FindingLog log)
    {
        if (Directory.Exists(path))
        {
            return FolderSources.Find(path, log);
        }

        if (!File.Exists(path))
        {
            throw new InputException(path, null, "There is no such folder or file.", "Give a recording's folder, a bag or an IMU log.");
        }

        string folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
        return
        [
            new SensorEntry("imu0", SensorKind.Imu, settings => FileSources.Open(path, settings, log))
            {
                Describe = SensorKinds.Of(Path.GetFileName(folder)) == SensorKind.Imu ? settings => FolderSources.Describe(folder, settings, log) : null,
            },
        ];
    }

    private static SensorSource OpenNamedFile(SensorSettings settings, FindingLog log) =>
        FileSources.Open(Paths.Resolve(settings.Find("file")!), settings, log);

    private static bool Same(string name, string typed) => name.Equals(typed.TrimEnd('/'), StringComparison.OrdinalIgnoreCase);
}
