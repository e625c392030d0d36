using Midpoint.Geometry;
using Midpoint.Recordings.Checks;
using Midpoint.Recordings.Configuration;
using Midpoint.Recordings.Sources;
using Midpoint.Recordings.Tables;
using Midpoint.Sensors;

namespace Midpoint.Recordings;

/// <summary>A recording's folder, a bag or an IMU log, as a rig and a stream of measurements. Memory does not grow with its length.</summary>
public sealed class Recording
{
    internal Recording(string path, RecordingOptions options, FindingLog log)
    {
        Log = log;
        List<SensorSource> sources = SourceCatalogue.Open(path, options, log);
        if (sources is not [{ Kind: SensorKind.Imu }, ..])
        {
            throw new InputException(path, null, "There is no IMU here.", "A recording is a folder with imu0/data.csv, directly or under mav0.");
        }

        Streams = [.. sources.Select((source, i) => new SensorStream(
            source, sources.Take(i).Count(other => source.Kind == SensorKind.Camera ? other.Kind == source.Kind : other.Kind > SensorKind.Camera), log))];
        SensorSettings imu = sources[0].Settings;
        Survey = new ImuSurvey(Streams[0].Read(), imu.Range(Dimension.AngularRate), imu.Range(Dimension.Acceleration));
        if (Survey.LastNs == Survey.FirstNs)
        {
            throw new InputException(sources[0].Origin, null, "There are fewer than two IMU readings.", "Record for longer.");
        }

        ConvertPerSampleNoise(imu, Survey.Period);
        Rig = RigBuilder.Build([.. sources.Select(source => source.Settings)], log);
        (StartNs, EndNs) = Window(Survey.FirstNs, Survey.LastNs, options);
        TruthPath = Directory.Exists(path) ? FolderSources.FindTruth(path) : null;
    }

    /// <summary>The sensors that are read. Mountings are in the IMU's frame.</summary>
    public Rig Rig { get; }

    /// <summary>The start of the part that is read, on the IMU's clock.</summary>
    public long StartNs { get; }

    /// <summary>The end of the part that is read, on the IMU's clock.</summary>
    public long EndNs { get; }

    /// <summary>The file of ground truth, if there is one. <see cref="Read"/> never opens it.</summary>
    public string? TruthPath { get; }

    /// <summary>What was found wrong so far. Reading may add to it.</summary>
    public IReadOnlyList<Finding> Findings => Log.Findings;

    internal FindingLog Log { get; }

    internal ImuSurvey Survey { get; }

    /// <summary>The IMU, then the cameras, then the aids.</summary>
    internal IReadOnlyList<SensorStream> Streams { get; }

    /// <summary>Reads the calibration, and passes once over the IMU's data.</summary>
    /// <exception cref="InputException">A file is missing or malformed.</exception>
    public static Recording Open(string path, RecordingOptions? options = null) => new(path, options ?? new RecordingOptions(), new FindingLog());

    /// <summary>A fresh pass over all measurements in order of their stamps. At equal stamps the IMU comes first, then the cameras.</summary>
    public IEnumerable<Measurement> Read() => Merge([.. Streams.Select(Within)]);

    internal static IEnumerable<Measurement> Merge(IReadOnlyList<IEnumerable<Measurement>> streams)
    {
        var open = new List<IEnumerator<Measurement>>();
        try
        {
            open.AddRange(streams.Select(stream => stream.GetEnumerator()));
            List<IEnumerator<Measurement>> live = open.FindAll(stream => stream.MoveNext());
            while (live.Count > 0)
            {
                int first = 0;
                for (int i = 1; i < live.Count; i++)
                {
                    first = live[i].Current.TimeNs < live[first].Current.TimeNs ? i : first;
                }

                yield return live[first].Current;
                if (!live[first].MoveNext())
                {
                    live.RemoveAt(first);
                }
            }
        }
        finally
        {
            open.ForEach(stream => stream.Dispose());
        }
    }

    /// <summary>One sensor's measurements from <see cref="StartNs"/> to <see cref="EndNs"/>.</summary>
    internal IEnumerable<Measurement> Within(SensorStream stream)
    {
        long offsetNs = Nanoseconds.FromSeconds(stream.Source.Kind switch
        {
            SensorKind.Imu => 0,
            SensorKind.Camera => Rig.Cameras[stream.Index].TimeOffset,
            _ => Rig.Aids[stream.Index].TimeOffset,
        });
        return stream.Read().Select(reading => reading.Measurement)
            .SkipWhile(measurement => measurement.TimeNs + offsetNs < StartNs).TakeWhile(measurement => measurement.TimeNs + offsetNs <= EndNs);
    }

    private static (long StartNs, long EndNs) Window(long firstNs, long lastNs, RecordingOptions options)
    {
        double length = Nanoseconds.ToSeconds(lastNs - firstNs);
        if (!(options.Start >= 0 && options.Start < length))
        {
            throw new InputException($"--start {options.Start} is outside the recording. Give seconds from 0 to {length:F1}.");
        }

        if (options.Duration is not (null or > 0))
        {
            throw new InputException($"--duration {options.Duration} is not above zero. Give the seconds to read.");
        }

        long startNs = firstNs + Nanoseconds.FromSeconds(options.Start);
        return (startNs, options.Duration < length - options.Start ? startNs + Nanoseconds.FromSeconds(options.Duration.Value) : lastNs);
    }

    private static void ConvertPerSampleNoise(SensorSettings imu, double period)
    {
        foreach (string key in NoisePresets.Keys)
        {
            if (imu.Find(key) is { } setting && setting.Text.EndsWith(VinsDialect.PerSample, StringComparison.Ordinal))
            {
                imu.Set(key, setting.With(VinsDialect.Density(key, setting.With(setting.Text[..^VinsDialect.PerSample.Length]).Number(), period)));
            }
        }
    }
}
