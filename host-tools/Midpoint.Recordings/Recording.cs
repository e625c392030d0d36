using Midpoint.Geometry;
using Midpoint.Recordings.Aiding;
using Midpoint.Recordings.Checks;
using Midpoint.Recordings.Common;
using Midpoint.Recordings.Configuration;
using Midpoint.Recordings.Rigs;
using Midpoint.Recordings.Sources;
using Midpoint.Recordings.Streams;
using Midpoint.Sensors;

namespace Midpoint.Recordings;

/// <summary>
/// A recording's folder, a bag or an IMU log, as a rig and a stream of measurements. Memory does not grow with its length.
/// </summary>
public sealed class Recording
{
    /// <summary>How long other sensors may go on after the IMU's last sample.</summary>
    private const long LongestOverrunNs = 2 * Nanoseconds.PerSecond;

    /// <param name="sources">The IMU, then the cameras, then the aids.</param>
    internal Recording(IReadOnlyList<SensorSource> sources, RecordingOptions options, FindingLog log)
    {
        (Options, Log, Streams) = (options, log, SensorStream.For(sources, log));
        SensorSettings imu = sources[0].Settings;
        Survey = new ImuSurvey(Streams[0].Read(), imu.Range(Dimension.AngularRate), imu.Range(Dimension.Acceleration));
        if (Survey.LastNs == Survey.FirstNs)
        {
            throw new InputException(sources[0].Origin, null, "There are fewer than two IMU readings.", "Record for longer.");
        }

        StatedByData.ConvertPerSampleNoise(imu, Survey.Period);
        foreach (SensorStream stream in Streams)
        {
            StatedByData.FindMounting(stream, Survey, log);
        }

        Rig whole = RigBuilder.Build([.. sources.Select(source => source.Settings)], new FindingLog());
        SensorSource[] kept = Screening.Run(Streams, whole, Survey, log);
        Streams = kept.Length < sources.Count ? SensorStream.For(kept, log) : Streams;
        Rig = RigBuilder.Build([.. kept.Select(source => source.Settings)], log);
        (StartNs, EndNs) = Window(Survey.FirstNs, Survey.LastNs, options);
    }

    /// <summary>The sensors that are read. Mountings are in the IMU's frame.</summary>
    public Rig Rig { get; }

    /// <summary>The options with which it was opened.</summary>
    public RecordingOptions Options { get; }

    /// <summary>The start of the part that is read, on the IMU's clock.</summary>
    public long StartNs { get; }

    /// <summary>The end of the part that is read, on the IMU's clock.</summary>
    public long EndNs { get; }

    /// <summary>The file of ground truth, if there is one. <see cref="Read"/> never opens it.</summary>
    public string? TruthPath { get; private init; }

    /// <summary>What was found wrong so far. Reading may add to it.</summary>
    public IReadOnlyList<Finding> Findings => Log.Findings;

    internal FindingLog Log { get; }

    internal ImuSurvey Survey { get; }

    /// <summary>The IMU, then the cameras, then the aids.</summary>
    internal IReadOnlyList<SensorStream> Streams { get; }

    /// <summary>Reads the calibration, and passes once over the IMU's data.</summary>
    /// <exception cref="InputException">A file is missing or malformed.</exception>
    public static Recording Open(string path, RecordingOptions? options = null) =>
        Open(path, options ?? new RecordingOptions(), new FindingLog(options?.Overrule));

    /// <summary>
    /// The rig that a folder's <c>sensor.yaml</c> files state. It needs no data, so it serves a recording that is under way.
    /// </summary>
    /// <exception cref="InputException">There is no IMU's folder, or a file is malformed.</exception>
    public static Rig ReadRig(string folder)
    {
        var log = new FindingLog();
        return SourceCatalogue.InOrder(FolderSources.Find(folder, log)).Select(entry => entry.Settings(new Settings()))
            .ToList() is [{ Kind.IsImu: true }, ..] sensors
            ? RigBuilder.Build(sensors, log)
            : throw new InputException(folder, null, "There is no IMU here.", "A recording has a folder imu0.");
    }

    /// <summary>
    /// A fresh pass over all measurements in order of their stamps. At equal stamps the IMU comes first, then the cameras.
    /// </summary>
    public IEnumerable<Measurement> Read() => Merging.ByTime([.. Streams.Select(Within)]).Select(next => next.Reading.Measurement);

    /// <summary>A fresh pass over the IMU's samples or deltas alone.</summary>
    public IEnumerable<Measurement> ReadImu() => Within(Streams[0]).Select(reading => reading.Measurement);

    internal static Recording Open(string path, RecordingOptions options, FindingLog log) =>
        SourceCatalogue.Open([path], options, log) is [{ Kind.IsImu: true }, ..] sources
            ? new Recording(sources, options, log) { TruthPath = Directory.Exists(path) ? FolderSources.FindTruth(path) : null }
            : throw new InputException(path, null, "There is no IMU here.", Directory.Exists(path)
                ? "A recording is a folder with imu0/data.csv, directly or under mav0."
                : "Join this file to an IMU's log with 'midpoint convert IMU_LOG THIS_FILE --out DIR'.");

    /// <summary>One sensor's measurements from <see cref="StartNs"/> to <see cref="EndNs"/>.</summary>
    internal IEnumerable<Reading> Within(SensorStream stream)
    {
        long offsetNs = Nanoseconds.FromSeconds(stream.Source.Kind switch
        {
            { IsImu: true } => 0,
            { IsAid: true } => Rig.Aids[stream.Index].TimeOffset,
            _ => Rig.Cameras[stream.Index].TimeOffset,
        });
        var end = new EndCheck(stream.Source, Streams[0].Source, Survey, (StartNs, EndNs), Log);
        foreach (Reading reading in stream.Read())
        {
            long timeNs = reading.TimeNs + offsetNs;
            if (timeNs > EndNs && EndNs < Survey.LastNs)
            {
                yield break;
            }

            if (timeNs - EndNs > LongestOverrunNs)
            {
                end.WentOn(timeNs);
                yield break;
            }

            end.Add(timeNs);
            if (timeNs >= StartNs && timeNs <= EndNs)
            {
                yield return reading;
            }
        }

        end.Ended();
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
        return (startNs, options.Duration < length - options.Start
            ? startNs + Nanoseconds.FromSeconds(options.Duration.Value)
            : lastNs);
    }
}
