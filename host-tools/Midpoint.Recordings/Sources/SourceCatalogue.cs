using Midpoint.Recordings.Aiding;
using Midpoint.Recordings.Common;
using Midpoint.Recordings.Configuration;
using Midpoint.Recordings.Rigs;
using Midpoint.Recordings.Streams;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Sources;

/// <summary>Decides which sensors are read from an input, and with which settings.</summary>
internal static class SourceCatalogue
{
    /// <summary>The IMU, if there is one, then the cameras, then the aids.</summary>
    public static List<SensorSource> Open(IReadOnlyList<string> inputs, RecordingOptions options, FindingLog log)
    {
        string path = string.Join(" or ", inputs);
        List<SensorEntry> entries = [];
        foreach (SensorEntry entry in inputs.SelectMany(input => Find(input, options, log)))
        {
            entries.Add(entry with
            {
                Name = entries.Exists(other => other.Name == entry.Name)
                ? entry.Kind.FreeName(entries.Select(other => other.Name))
                : entry.Name
            });
        }

        foreach (var (name, kind) in options.Settings.Sensors()
            .Where(sensor => !entries.Exists(entry => entry.Name == sensor.Name)).ToList())
        {
            var stated = options.Settings.Section(name).ToList();
            if (stated.Exists(entry => entry.Key.Equals("file", StringComparison.OrdinalIgnoreCase)))
            {
                entries.Add(new SensorEntry(name, kind, settings => OpenNamedFile(settings, log)) { IsChosen = true });
            }
            else if (stated.Find(entry => entry.Value.File is null).Value is { } assignment)
            {
                // A calibration file may describe more sensors than were recorded; an assignment to one is a slip.
                throw assignment.Error($"There is no {name} in {path}.",
                    Wording.Suggest(name, [.. entries.Select(entry => entry.Name)]));
            }
        }

        foreach (string ignored in options.Ignore.Where(name => !entries.Exists(entry => Same(entry.Name, name))))
        {
            throw new InputException($"--ignore {ignored}: there is no such sensor in {path}. "
                + $"{Wording.Suggest(ignored, [.. entries.Select(entry => entry.Name)])}");
        }

        var sources = new List<SensorSource>();
        foreach (SensorEntry entry in InOrder(entries).Where(entry => !options.Ignore.Any(name => Same(entry.Name, name))))
        {
            if (entry.Kind.IsImu && sources.Count > 0)
            {
                log.Add("sensor-unused", Severity.Info, entry.Name,
                    $"Only one IMU is used. To use this one, add --ignore {sources[0].Name}.");
                continue;
            }

            bool isNamed = entry.IsChosen || options.Settings.Section(entry.Name).Any(setting => setting.Value.File is null);
            if (entry.Kind is AidFormat { IsIncidental: true } && !isNamed)
            {
                sources.AddRange(OpenIfSound(entry, options.Settings, log));
                continue;
            }

            sources.Add(Open(entry, options.Settings, log));
        }

        return sources;
    }

    public static IEnumerable<SensorEntry> InOrder(IEnumerable<SensorEntry> entries) =>
        entries.OrderBy(entry => SensorKinds.All.IndexOf(entry.Kind)).ThenBy(entry => entry.Name.Length)
            .ThenBy(entry => entry.Name, StringComparer.Ordinal);

    private static SensorSource Open(SensorEntry entry, Settings user, FindingLog log)
    {
        SensorSettings settings = entry.Settings(user);
        SensorSource source = settings.Find("file") is null ? entry.Open(settings) : OpenNamedFile(settings, log);
        StatedByData.FindResolution(source);
        return source;
    }

    /// <summary>Reads a sensor through once, so that nothing in it can stop the run later. Empty if that fails.</summary>
    private static SensorSource[] OpenIfSound(SensorEntry entry, Settings user, FindingLog log)
    {
        try
        {
            SensorSource source = Open(entry, user, log);
            RigBuilder.Validate(source.Settings);
            _ = new SensorStream(source, 0, new FindingLog()).Read().Count();
            return [source with { IsDispensable = true }];
        }
        catch (InputException error)
        {
            log.Add(error.Code ?? "unreadable", Severity.Warning, entry.Name, $"It is left out. {error.Message}");
            return [];
        }
    }

    private static IEnumerable<SensorEntry> Find(string path, RecordingOptions options, FindingLog log)
    {
        if (!Path.Exists(path))
        {
            throw new InputException(
                path, null, "There is no such folder or file.", "Give a recording's folder, a bag or an IMU log.");
        }

        if (BagSources.Open(path, log) is { } bag)
        {
            return bag.Find(options);
        }

        if (Directory.Exists(path))
        {
            return KittiRaw.Open(path, log)?.Find() ?? FolderSources.Find(path, log);
        }

        // A file that is taken out of a recording's folder brings its sensor.yaml.
        string folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
        SensorKind? byFolder = char.IsAsciiDigit(folder[^1]) ? SensorKinds.Of(Path.GetFileName(folder)) : null;
        SensorKind kind = byFolder ?? FileSources.KindOf(path);
        return
        [
            new SensorEntry($"{kind.Stem}0", kind, settings => FileSources.Open(path, settings, log))
            {
                Describe = byFolder is null ? null : settings => FolderSources.Describe(folder, settings, log),
                IsChosen = true,
            },
        ];
    }

    private static SensorSource OpenNamedFile(SensorSettings settings, FindingLog log) =>
        FileSources.Open(Paths.Resolve(settings.Find("file")!), settings, log);

    private static bool Same(string name, string typed) => name.Equals(typed.TrimEnd('/'), StringComparison.OrdinalIgnoreCase);
}
