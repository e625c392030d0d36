using Midpoint.Geometry;
using Midpoint.Recordings.Common;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Streams;

/// <summary>
/// Restamps IMU samples that were stamped in bursts, on arrival. The last sample of each burst was the freshest, so a line
/// through those, a few seconds at a time, gives the chip's own steady clock. Lost bursts stay gaps.
/// </summary>
/// <param name="StepNs">The mean time between samples.</param>
/// <param name="BurstNs">The usual time between bursts.</param>
internal sealed record SteadyClock(double StepNs, double BurstNs)
{
    private const int SampleRows = 1000, BurstsInBlock = 80, Neighbours = 4;

    /// <summary>Null unless the first samples come in bursts.</summary>
    public static SteadyClock? Detect(IEnumerable<Reading> readings)
    {
        // Rows that are there twice are duplicates, not bursts.
        long[] stamps = [.. WithoutCopies(readings).Take(SampleRows).Select(reading => reading.TimeNs)];
        int skipped = stamps.Length / 10;
        double stepNs = stamps.Length < 50 ? 0 : (stamps[^(skipped + 1)] - stamps[skipped]) / (stamps.Length - 1.0 - 2 * skipped);
        double[] pauses = [.. stamps.Zip(stamps.Skip(1), (before, after) => (double)(after - before))
            .Where(step => Math.Abs(step) > stepNs / 3)];
        return stepNs > 0 && pauses.Length >= 5 && pauses.Length < 0.6 * stamps.Length && pauses.Quantile(0.1) > 0
            ? new SteadyClock(stepNs, Math.Max(pauses.Median(), stepNs * stamps.Length / pauses.Length))
            : null;
    }

    public void Report(SensorSource source, FindingLog log) => log.Add("stamps-bursty", Severity.Warning, source.Origin,
        $"The stamps come in bursts of about {BurstNs / StepNs:F0} samples every {BurstNs * 1e-6:F0} ms, so they show when "
        + "samples arrived. "
        + $"A steady clock of {1e9 / StepNs:F1} Hz was fitted to them. Stamp samples at the chip for better results.");

    public IEnumerable<Reading> Restamp(IEnumerable<Reading> readings)
    {
        var block = new List<Reading>();
        var ends = new List<int>();
        long? lastNs = null;
        foreach (Reading reading in WithoutCopies(readings))
        {
            if (block.Count > 0 && (Math.Abs(reading.TimeNs - block[^1].TimeNs) > StepNs / 3
                || block.Count - (ends.Count > 0 ? ends[^1] : 0) > SampleRows))
            {
                ends.Add(block.Count - 1);
            }

            block.Add(reading);
            if (ends.Count == 2 * BurstsInBlock)
            {
                foreach (Reading stamped in Release(block, ends, BurstsInBlock, ref lastNs))
                {
                    yield return stamped;
                }
            }
        }

        ends.Add(block.Count - 1);
        while (block.Count > 0)
        {
            foreach (Reading stamped in Release(block, ends, ends.Count, ref lastNs))
            {
                yield return stamped;
            }
        }
    }

    private static IEnumerable<Reading> WithoutCopies(IEnumerable<Reading> readings)
    {
        // A quiet chip can repeat its reading within a burst too, but not every other time.
        Measurement? last = null;
        int balance = 0;
        foreach (Reading reading in readings)
        {
            bool isCopy = reading.Measurement == last;
            balance = Math.Clamp(balance + (isCopy ? 3 : -1), -20, 20);
            if (!isCopy || balance < 0)
            {
                yield return reading;
            }

            last = reading.Measurement;
        }
    }

    /// <summary>Restamps and removes up to <paramref name="most"/> bursts, stopping at a gap.</summary>
    /// <param name="lastNs">The last stamp given, from which the line continues; null after a gap.</param>
    private List<Reading> Release(List<Reading> block, List<int> ends, int most, ref long? lastNs)
    {
        long originNs = block[ends[0]].TimeNs;
        double[] times = [.. ends.Select(end => (double)(block[end].TimeNs - originNs))];
        double stepNs = ends.Count <= 2 * Neighbours ? StepNs : Enumerable.Range(Neighbours, ends.Count - Neighbours)
            .Select(i => (times[i] - times[i - Neighbours]) / (ends[i] - ends[i - Neighbours])).Median();
        double[] delays = [.. times.Select((time, i) => time - stepNs * ends[i])];

        // A late burst is followed by punctual ones; after lost samples, all stay late.
        int unbroken = 1;
        bool FollowsOn(int burst) => delays[burst] - delays[burst - 1] > -Nanoseconds.PerSecond
            && delays.Skip(burst).Take(Neighbours).Min() - delays[Math.Max(0, burst - Neighbours)..burst].Min() < 0.7 * BurstNs;
        while (unbroken < ends.Count && FollowsOn(unbroken))
        {
            unbroken++;
        }

        double meanIndex = ends.Take(unbroken).Average(), meanTime = times.Take(unbroken).Average();
        if (unbroken > 2 * Neighbours)
        {
            stepNs = Enumerable.Range(0, unbroken).Sum(i => (ends[i] - meanIndex) * (times[i] - meanTime))
                / ends.Take(unbroken).Sum(end => (end - meanIndex) * (end - meanIndex));
        }

        int bursts = Math.Min(unbroken, most), count = ends[bursts - 1] + 1;
        double from = lastNs - originNs ?? meanTime + stepNs * (-1 - meanIndex), to = meanTime + stepNs * (count - 1 - meanIndex);
        List<Reading> stamped = [.. block.Take(count).Select((reading, i) => reading with
        {
            Measurement = new ImuMeasurement(((ImuMeasurement)reading.Measurement).Sample with
            {
                TimeNs = originNs + (long)Math.Round(from + (to - from) * (i + 1) / count),
            }),
        })];
        lastNs = bursts < unbroken ? stamped[^1].TimeNs : null;
        block.RemoveRange(0, count);
        ends.RemoveRange(0, bursts);
        for (int i = 0; i < ends.Count; i++)
        {
            ends[i] -= count;
        }

        return stamped;
    }
}
