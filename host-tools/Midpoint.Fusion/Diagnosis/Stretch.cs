using Midpoint.Estimation.Pipeline;
using Midpoint.Geometry;
using Midpoint.Recordings;
using Midpoint.Sensors;
using Midpoint.Vision;

namespace Midpoint.Fusion.Diagnosis;

/// <summary>A short part of a recording, held in memory with tracks in place of images.</summary>
/// <param name="Measurements">Those of aids reach beyond both ends, so that their clocks can be shifted.</param>
internal sealed record Stretch(long StartNs, long EndNs, IReadOnlyList<Measurement> Measurements)
{
    private const long MarginNs = 40 * Nanoseconds.PerSecond;

    /// <summary>What the tracker has reported.</summary>
    public IReadOnlyList<Finding> Findings { get; private init; } = [];

    public static Stretch Read(Recording recording, long startNs, long endNs, TrackerOptions tracker)
    {
        (List<Measurement> kept, List<Finding> findings) = ([], []);
        using var pipeline = new MeasurementPipeline(recording.Rig, next => kept.Add(Keep(next)), new() { Tracker = tracker });
        pipeline.Reported += findings.Add;
        long marginNs = recording.Rig.Aids.Count > 0 ? MarginNs : 0;
        foreach (Measurement measurement in recording.Read().TakeWhile(next => next.TimeNs <= endNs + marginNs))
        {
            long reachNs = measurement is AidingMeasurement ? marginNs : 0;
            if (measurement.TimeNs >= startNs - reachNs && measurement.TimeNs <= endNs + reachNs)
            {
                pipeline.Add(measurement);
            }
        }

        pipeline.Finish();
        return new(startNs, endNs, kept) { Findings = findings };
    }

    /// <summary>A copy that outlasts the pipeline's reuse of its memory.</summary>
    public static Measurement Keep(Measurement measurement) =>
        measurement is TrackMeasurement frame ? frame with { Points = frame.Points.ToArray() } : measurement;

    /// <summary>The measurements within the stretch, as an amendment makes them.</summary>
    public IEnumerable<Measurement> Under(Amendment amendment) =>
        amendment.Apply(Measurements).Where(measurement => measurement.TimeNs >= StartNs && measurement.TimeNs <= EndNs);
}
