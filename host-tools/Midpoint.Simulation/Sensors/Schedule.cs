using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Simulation.Sensors;

/// <summary>When sensors fire, and in what order their readings come.</summary>
internal static class Schedule
{
    /// <summary>Steady times up to the scenario's end, as seconds from its start and as stamps.</summary>
    public static IEnumerable<(double Time, long TimeNs)> Ticks(
        Scenario scenario, double rateHz, double phase, IReadOnlyList<Interval> missing)
    {
        long endNs = Nanoseconds.FromSeconds(scenario.Duration);
        for (long index = 0; Nanoseconds.FromSeconds(phase + index / rateHz) is var sinceNs && sinceNs <= endNs; index++)
        {
            double time = (double)sinceNs / Nanoseconds.PerSecond;
            if (!missing.Cover(time))
            {
                yield return (time, scenario.StartNs + sinceNs);
            }
        }
    }

    public static bool Cover(this IReadOnlyList<Interval> intervals, double time) =>
        intervals.Count > 0 && intervals.Any(interval => interval.Contains(time));

    /// <summary>The sum of the jumps after one time, up to and including another.</summary>
    public static Vector3D Between(this IReadOnlyList<Jump> jumps, double after, double until) =>
        jumps.Where(jump => jump.Time > after && jump.Time <= until).Aggregate(Vector3D.Zero, (sum, jump) => sum + jump.Offset);

    /// <summary>Merges ordered streams; at equal times the earlier stream goes first.</summary>
    public static IEnumerable<Measurement> Merge(IEnumerable<Measurement>[] streams)
    {
        List<IEnumerator<Measurement>> heads = [.. streams.Select(stream => stream.GetEnumerator()).Where(head => head.MoveNext())];
        while (heads.Count > 0)
        {
            int first = 0;
            for (int index = 1; index < heads.Count; index++)
            {
                first = heads[index].Current.TimeNs < heads[first].Current.TimeNs ? index : first;
            }

            yield return heads[first].Current;
            if (!heads[first].MoveNext())
            {
                heads.RemoveAt(first);
            }
        }
    }
}
