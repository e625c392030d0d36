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
    /// <param name="sources">The IMU, then the cameras, then the aids.</param>
    internal Recording(IReadOnlyList<SensorSource> sources, RecordingOptions options, FindingLog log)
    {
        (Log, Streams) = (log, SensorStream.For(sources, log));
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
        Open(path, options ?? new RecordingOptions(), new FindingLog());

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
        foreach (Reading reading in stream.Read().SkipWhile(reading => reading.TimeNs + offsetNs < StartNs))
        {
            long beyondNs = reading.TimeNs + offsetNs - EndNs;
            if (beyondNs <= 0)
            {
                yield return reading;
            }
            else if (EndNs < Survey.LastNs)
            {
                break;
            }
            else if (beyondNs > 2 * Nanoseconds.PerSecond)
            {
                ReportEarlyEnd(stream);
                break;
            }
        }
    }

    private void ReportEarlyEnd(SensorStream other)
    {
        // A sensor that starts after the end is on another clock, which is a finding of its own.
        if (other.Read().First().TimeNs <= EndNs)
        {
            Log.Add("imu-ends-early", Severity.Warning, Streams[0].Source.Origin,
                $"The samples end after {Nanoseconds.ToSeconds(Survey.LastNs - Survey.FirstNs):F1} s, "
                + "and the trajectory with them, "
                + "while other sensors go on. See whether the file or its logger was cut short.");
        }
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
