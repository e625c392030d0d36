using Midpoint.Recordings.Aiding;
using Midpoint.Recordings.Bags;
using Midpoint.Recordings.Common;
using Midpoint.Recordings.Configuration;
using Midpoint.Recordings.Streams;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Sources;

/// <summary>Finds the sensors among the topics of a bag, which may be split over several files.</summary>
internal sealed class BagSources(string path, IReadOnlyList<BagFile> files, FindingLog log)
{
    private static readonly string[] TruthWords = ["truth", "/gt", "_gt", "vicon", "mocap", "optitrack", "vrpn", "leica"];

    private readonly List<BagChannel> _channels =
        [.. files.SelectMany(file => file.Channels).Distinct().OrderBy(channel => channel.Topic, StringComparer.Ordinal)];

    /// <summary>Null unless the path is a bag, or a ROS 2 bag's folder.</summary>
    public static BagSources? Open(string path, FindingLog log)
    {
        string[] names = File.Exists(path) ? [path] : File.Exists(Path.Join(path, "metadata.yaml")) ? Directory.GetFiles(path) : [];
        if (Array.Find(names, name => Path.GetExtension(name) is ".db3" or ".zstd") is { } unsupported)
        {
            throw new InputException(unsupported, null, "ROS 2 bags in SQLite, or compressed as a whole, are not read.",
                "Turn it into MCAP with 'mcap convert' or 'ros2 bag convert'.");
        }

        List<BagFile> files = [.. names.OrderBy(name => name.Length).ThenBy(name => name, StringComparer.Ordinal)
            .Select(name => BagFormat.Of(name) is { } format ? new BagFile(name, format, log) : null).OfType<BagFile>()];
        return files.Count > 0 ? new BagSources(path, files, log)
            : Path.GetExtension(path) is ".bag" or ".mcap" && File.Exists(path)
                ? throw new InputException(path, null, "This is neither a ROS 1 bag of version 2.0 nor an MCAP file.",
                    "Copy it again, in binary mode.")
                : null;
    }

    /// <summary>
    /// Topics named by <c>--topic</c> or by a sensor's <c>topic</c> setting, and of each other kind the only one there is.
    /// </summary>
    public List<SensorEntry> Find(RecordingOptions options)
    {
        var chosen = new OrderedDictionary<string, (SensorKind Kind, BagChannel Channel)>();
        foreach (var (name, kind) in options.Settings.Sensors())
        {
            Setting? setting = options.Settings.Section(name).LastOrDefault(entry =>
                entry.Key.Equals("topic", StringComparison.OrdinalIgnoreCase)).Value;

            // A calibration file may name topics that were not recorded, and --topic overrides it.
            bool yields = setting?.File is not null
                && (Lookup(setting.Text) is null || options.Topics.Any(topic => KindOf(topic) == kind));
            if (setting is not null && !yields)
            {
                bool suits = KindOf(setting.Text) == kind || (kind is AidFormat aid && aid.Decodes(Lookup(setting.Text)!.Type));
                chosen[name] = suits
                    ? (kind, Lookup(setting.Text)!)
                    : throw setting.Error($"The topic's type does not suit {name}.", Listing());
            }
        }

        foreach (string topic in options.Topics.Where(topic => !chosen.Values.Any(entry => entry.Channel == Lookup(topic))))
        {
            SensorKind kind = KindOf(topic);
            chosen[kind.FreeName(chosen.Keys)] = (kind, Lookup(topic)!);
        }

        List<SensorEntry> entries =
            [.. chosen.Select(entry => Entry(entry.Key, entry.Value.Kind, entry.Value.Channel) with { IsChosen = true })];
        foreach (var group in _channels.Where(channel => !chosen.Values.Any(entry => entry.Channel == channel))
            .GroupBy(RosMessages.KindOf))
        {
            if (group.Key is { } kind && !entries.Exists(entry => entry.Kind == kind) && OnlyOne(kind, [.. group]) is { } entry)
            {
                entries.Add(entry);
            }
        }

        return entries.Count > 0 ? entries : throw new InputException(path, null,
            $"The bag has no Imu, Image or CompressedImage messages, nor any of "
            + $"{string.Join(", ", AidFormats.All.SelectMany(aid => aid.RosTypes).Select(type => type.Split('/')[1]))}.",
                Listing());
    }

    private static string Describe(BagChannel channel) => $"{Wording.Quote(channel.Topic)} of type {Wording.Quote(channel.Type)}";

    private static bool Mentions(BagChannel channel, params string[] words) =>
        words.Any(word => channel.Topic.Contains(word, StringComparison.OrdinalIgnoreCase));

    private SensorEntry? OnlyOne(SensorKind kind, List<BagChannel> candidates)
    {
        string name = $"{kind.Stem}0";
        foreach (BagChannel truth in candidates.FindAll(channel => kind.IsAid && Mentions(channel, TruthWords)))
        {
            candidates.Remove(truth);
            log.Add("sensor-unused", Severity.Info, Origin(truth),
                $"This looks like ground truth, so it is not fused. To fuse it, add --topic {truth.Topic}");
        }

        candidates.RemoveAll(channel => kind == SensorKind.Camera && Mentions(channel, "depth"));

        // The refusal waits until the sensor is opened, so that --ignore can settle the matter too.
        return candidates.Count <= 1
            ? candidates.Select(channel => Entry(name, kind, channel)).FirstOrDefault()
            : new SensorEntry(name, kind, _ =>
            throw new InputException(
                path, null, $"Several topics could be {name}: {string.Join(", ", candidates.Select(channel => channel.Topic))}.",
                $"Choose with --topic "
                + $"NAME{(kind.IsImu ? "" : $" (once for each to use), or leave them out with --ignore {name}")}.")
            {
                Code = "topic-ambiguous",
            });
    }

    /// <summary>ROS prescribes SI units, but not every driver keeps to them.</summary>
    private static SensorSource InStatedUnits(SensorSource imu)
    {
        var (rate, force) = (Factor("gyroscope_unit", Dimension.AngularRate), Factor("accelerometer_unit", Dimension.Acceleration));
        bool isSwapped = imu.Settings.Find("columns")?.Items is ["time", "ax", ..];
        return imu.Select(measurement => measurement is ImuMeasurement { Sample: var (timeNs, first, second) }
            ? new ImuMeasurement(new(timeNs, (isSwapped ? second : first) * rate, (isSwapped ? first : second) * force))
            : measurement);

        double Factor(string key, Dimension dimension) => imu.Settings.Find(key) is not { } unit ? 1
            : imu.Settings.UnitFactor(unit.Text, dimension)
                ?? throw unit.Error("This is not a unit of that sensor.", "Use one such as g or deg/s.");
    }

    private SensorEntry Entry(string name, SensorKind kind, BagChannel channel) => new(name, kind, settings =>
    {
        var messages = new SensorSource(settings, Origin(channel), sensor => Read(channel, kind, sensor)) { Item = "message" };
        return kind is AidFormat aid ? aid.OpenTopic(messages, log) : kind.IsImu ? InStatedUnits(messages) : messages;
    })
    {
        Describe = kind == SensorKind.Camera ? settings => DescribeLens(channel, settings) : null,
    };

    private void DescribeLens(BagChannel images, SensorSettings camera)
    {
        string stem = images.Topic.EndsWith("/compressed", StringComparison.Ordinal)
            ? images.Topic[..^"/compressed".Length]
            : images.Topic;
        if (Lookup(stem[..(stem.LastIndexOf('/') + 1)] + "camera_info") is not { Type: RosMessages.CameraInfo } info)
        {
            return;
        }

        try
        {
            foreach (var (_, bytes) in files.SelectMany(file => file.Read(info)).Take(1))
            {
                RosMessages.DescribeLens(
                    info, bytes.Span, Mentions(images, "_rect"), new Setting(info.Topic, [], path, null), camera);
            }
        }
        catch (InvalidDataException error)
        {
            log.Add("bad-value", Severity.Warning, Origin(info),
                $"The first message is not used, as {error.Message}. Give the calibration with --config.");
        }
    }

    private IEnumerable<Reading> Read(BagChannel channel, SensorKind kind, int sensor)
    {
        string origin = Origin(channel), first = "";
        long count = 0, bad = 0;
        try
        {
            foreach (var stored in files.SelectMany(file => file.Read(channel)))
            {
                Measurement? measurement = null;
                count++;
                try
                {
                    measurement = RosMessages.Decode(channel, stored, kind, sensor, origin);
                }
                catch (InvalidDataException error)
                {
                    first = bad == 0 ? $"message {count}, as {error.Message}" : first;
                    bad++;
                }

                if (measurement is not null)
                {
                    yield return new Reading(measurement, count);
                }
            }
        }
        finally
        {
            if (bad > 0)
            {
                log.Add("bad-value", Severity.Warning, origin,
                    $"Skipped {Wording.Count(bad, "message")}; the first is {first}. Check the driver.", bad);
            }
        }
    }

    private string Origin(BagChannel channel) => $"{path}, topic {Wording.Quote(channel.Topic)}";

    private BagChannel? Lookup(string topic) => _channels.Find(channel => channel.Topic.TrimStart('/') == topic.TrimStart('/'));

    private SensorKind KindOf(string topic) => (Lookup(topic) is { } channel ? RosMessages.KindOf(channel) : null)
        ?? throw new InputException(path, null, $"There is no topic {Wording.Quote(topic)} of a type that can be read.", Listing());

    private string Listing() => _channels.Count == 0
        ? "It holds no readable message at all."
        : $"It has {string.Join(", ", _channels.Take(30).Select(Describe))}.";
}
