using Midpoint.Geometry;
using Midpoint.Recordings.Common;
using Midpoint.Recordings.Configuration;
using Midpoint.Recordings.Rigs;
using Midpoint.Recordings.Sources;
using Midpoint.Recordings.Streams;
using Midpoint.Recordings.Writing;
using Midpoint.Sensors;

namespace Midpoint.Recordings;

/// <summary>What a conversion wrote for one sensor.</summary>
/// <param name="Origin">The file or topic that it came from.</param>
public sealed record ConvertedSensor(string Name, string Origin, long Count);

/// <summary>What a conversion wrote, and what it found wrong.</summary>
public sealed record Conversion(IReadOnlyList<ConvertedSensor> Sensors, IReadOnlyList<Finding> Findings);

/// <summary>Writes bags and foreign logs as a recording: in SI units, in order, with the settings applied.</summary>
public static class RecordingConverter
{
    /// <summary>The faults with which the written header's units would be untrue.</summary>
    private static readonly string[] UnitFaults = ["accel-unit", "gyro-unit", "columns-swapped"];

    /// <summary>Converts inputs to one recording. Unlike a run, it needs neither an IMU nor the cameras' calibration.</summary>
    /// <param name="inputs">Bags, folders or single sensors' files.</param>
    /// <param name="progress">
    /// Is given the seconds written, every ten of them. What was written by then survives an interruption.
    /// </param>
    /// <exception cref="InputException">An input cannot be read, or the folder holds a recording already.</exception>
    public static Conversion Convert(IReadOnlyList<string> inputs, string folder, RecordingOptions options,
        Action<double>? progress = null)
    {
        RecordingWriter.RequireEmpty(folder);
        var log = new FindingLog(options.Overrule);
        List<SensorSource> sources = SourceCatalogue.Open(inputs, options, log);
        if (sources.Find(source => source.HoldsDeltas) is { } capture)
        {
            throw new InputException(capture.Origin, null, "A board's deltas cannot be turned back into samples.",
                "Give the capture to 'midpoint run' as it is.");
        }

        List<SensorSource> calibrated =
            sources.FindAll(source => source.Kind != SensorKind.Camera || Lenses.IsStated(source.Settings));
        Recording? recording = sources is [{ Kind.IsImu: true }, ..] ? new Recording(calibrated, options, log) : null;
        IEnumerable<Finding> surveyed = recording is null ? [] : RecordingCheck.Survey(recording);
        if (surveyed.FirstOrDefault(finding => UnitFaults.Except(options.Overrule).Contains(finding.Code)) is { } fault)
        {
            throw new InputException($"[{fault.Code}] {fault.Message}") { Code = fault.Code };
        }

        IReadOnlyList<SensorStream> streams = SensorStream.For(sources, log);
        long firstNs = recording?.Survey.FirstNs
            ?? streams.SelectMany(stream => stream.Read().Take(1)).Select(reading => (long?)reading.TimeNs).Min()
            ?? throw new InputException(
            inputs[0], null, "There is nothing to convert.", "Give a bag, a KITTI drive, or an IMU, GNSS or pose log.");

        // Unlike the recording's own rig, this one keeps the sensors that a run would leave out.
        SensorSettings[] standInImu = recording is null ? [new SensorSettings("imu0", SensorKind.Imu)] : [];
        Rig rig = RigBuilder.Build([.. standInImu, .. calibrated.Select(source => source.Settings)], new FindingLog());
        long[] counts = Write(folder, streams, rig, reading => Nanoseconds.ToSeconds(reading.TimeNs - firstNs), options, progress);
        foreach (SensorSource camera in sources.Except(calibrated))
        {
            log.Add("calibration-missing", Severity.Warning, camera.Name,
                $"The camera has no calibration. Complete {camera.Name}/sensor.yaml, or give one to run with --config.");
        }

        // What would stop a run has not stopped the conversion, and can still be set right afterwards.
        return new Conversion(
            [.. sources.Zip(counts, (source, count) => new ConvertedSensor(source.Name, source.Origin, count))],
            [.. log.Findings.Select(finding =>
                finding.Severity < Severity.Error ? finding : finding with { Severity = Severity.Warning })]);
    }

    private static long[] Write(
        string folder, IReadOnlyList<SensorStream> streams, Rig rig, Func<Reading, double> secondsIn, RecordingOptions options,
        Action<double>? progress)
    {
        using var writer = new RecordingWriter(folder, rig, [.. streams.Select(stream => stream.Source.Settings)]);
        long[] counts = new long[streams.Count];
        double reported = options.Start;
        foreach (var (index, reading) in Merging.ByTime([.. streams.Select(stream => stream.Read()
            .SkipWhile(reading => options.Start > 0 && secondsIn(reading) < options.Start)
            .TakeWhile(reading => !(secondsIn(reading) > options.Start + options.Duration)))]))
        {
            writer.Write(streams[index].Source.Name, reading.Measurement);
            counts[index]++;
            if (secondsIn(reading) >= reported + 10)
            {
                writer.Flush();
                reported = secondsIn(reading);
                progress?.Invoke(reported - options.Start);
            }
        }

        return counts;
    }
}
