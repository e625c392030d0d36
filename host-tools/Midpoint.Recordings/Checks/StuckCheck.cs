using Midpoint.Geometry;
using Midpoint.Recordings.Streams;

namespace Midpoint.Recordings.Checks;

/// <summary>Finds a sensor that repeats one reading while the IMU shows motion.</summary>
internal static class StuckCheck
{
    private const long ShortestNs = 5 * Nanoseconds.PerSecond;
    private const int FewestRepeats = 10;

    /// <summary>The changes of angular rate (rad/s) and of specific force (m/s²) that count as motion.</summary>
    private const double LeastRateChange = 0.05, LeastForceChange = 0.5;

    public static void Run(CheckedAid aid)
    {
        IReadOnlyList<ImuBlock> blocks = aid.Survey.Blocks;
        long endNs = blocks.Count > 0 ? blocks[^1].EndNs : long.MinValue;
        foreach (var (first, lastNs, count) in Repeats(aid.Readings().TakeWhile(reading => reading.TimeNs <= endNs)))
        {
            if (count >= FewestRepeats && lastNs - first.TimeNs >= ShortestNs && Moves(blocks, first.TimeNs, lastNs))
            {
                double seconds = Nanoseconds.ToSeconds(lastNs - first.TimeNs);
                aid.Warn("sensor-stuck", $"From {aid.Item} {first.Line} on it repeats one reading for {seconds:F1} s while the rig "
                    + $"moves. Check its wires and the digits that are logged, or use --ignore {aid.Name}.");
                return;
            }
        }
    }

    /// <summary>The runs of readings that differ only in their stamps.</summary>
    private static IEnumerable<(Reading First, long LastNs, int Count)> Repeats(IEnumerable<Reading> readings)
    {
        (Reading First, long LastNs, int Count) run = default;
        foreach (Reading reading in readings)
        {
            if (run.Count > 0 && reading.Measurement with { TimeNs = run.First.TimeNs } == run.First.Measurement)
            {
                run = (run.First, reading.TimeNs, run.Count + 1);
                continue;
            }

            yield return run;
            run = (reading, reading.TimeNs, 1);
        }

        yield return run;
    }

    private static bool Moves(IReadOnlyList<ImuBlock> blocks, long fromNs, long toNs)
    {
        ImuBlock[] within = [.. blocks.Where(block => block.EndNs > fromNs && block.EndNs <= toNs)];
        return within.Any(block => (block.Gyroscope - within[0].Gyroscope).Length > LeastRateChange
            || (block.Accelerometer - within[0].Accelerometer).Length > LeastForceChange);
    }
}
