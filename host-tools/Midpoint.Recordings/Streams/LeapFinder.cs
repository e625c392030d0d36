using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Streams;

/// <summary>A long step between two of an IMU's stamps, as they are stored.</summary>
/// <param name="LengthNs">The step less the usual one: how far the clock was set, if it was.</param>
/// <param name="Line">The first reading after it.</param>
internal readonly record struct Leap(long BeforeNs, long AfterNs, long LengthNs, long Line, Continuity Continuity)
{
    /// <summary>How far apart two sensors' stamps for one moment may be.</summary>
    public const long SlackNs = Nanoseconds.PerSecond / 2;

    /// <summary>Whether another sensor makes the leap too, between two of its stamps in a row.</summary>
    public bool LiesBetween(long lastNs, long nextNs) =>
        lastNs <= BeforeNs + SlackNs && nextNs >= AfterNs - SlackNs && nextNs - lastNs > LengthNs
        && (LengthNs > 0 || nextNs < lastNs);
}

/// <summary>What the samples on both sides of a leap say of the time that really passed.</summary>
internal enum Continuity
{
    /// <summary>They change by more than from one sample to the next.</summary>
    Broken,

    /// <summary>They do not, but the rig is so steady that they might not after a pause either.</summary>
    Possible,

    /// <summary>They carry on in the middle of a motion.</summary>
    Plain,
}

/// <summary>Finds the lone long steps in an IMU's stamps. Strays and mixed streams give several close together.</summary>
internal static class LeapFinder
{
    public const long ShortestNs = Nanoseconds.PerSecond;

    /// <summary>The samples that are compared on each side.</summary>
    private const int MostSamples = 200, FewestSamples = 16;

    /// <summary>Means of so many samples are compared too, since vibration hides a change from single ones.</summary>
    private const int MostAveraged = 12;

    /// <summary>In largest changes between neighbours: the most across a leap, and the least range of a motion.</summary>
    private const double MostChange = 1.5, LeastRange = 10;

    public static bool IsLong(long stepNs) => stepNs is > ShortestNs or < -ShortestNs;

    public static IEnumerable<Leap> Find(IEnumerable<Reading> readings)
    {
        // The end of the last run of even stamps, and the start and the end of the present one.
        ImuSample[] before = [];
        List<ImuSample> head = [];
        Queue<ImuSample> tail = [];
        long line = 0, lastNs = 0;
        foreach (Reading reading in readings)
        {
            if (tail.Count > 0 && IsLong(reading.TimeNs - lastNs))
            {
                if (Between(before, head, line) is { } leap)
                {
                    yield return leap;
                }

                (before, head, tail, line) = ([.. tail], [], [], reading.Line);
            }

            ImuSample sample = ((ImuMeasurement)reading.Measurement).Sample;
            lastNs = sample.TimeNs;
            tail.Enqueue(sample);
            if (head.Count < MostSamples)
            {
                head.Add(sample);
            }
            else
            {
                tail.Dequeue();
            }
        }

        if (Between(before, head, line) is { } last)
        {
            yield return last;
        }
    }

    private static Leap? Between(ImuSample[] before, List<ImuSample> after, long line)
    {
        if (before.Length < FewestSamples || after.Count < FewestSamples)
        {
            return null;
        }

        Continuity gyroscope = Judge([.. before.Select(at => at.Gyroscope)], [.. after.Select(at => at.Gyroscope)]);
        Continuity accelerometer = Judge([.. before.Select(at => at.Accelerometer)], [.. after.Select(at => at.Accelerometer)]);
        long periodNs = (before[^1].TimeNs - before[0].TimeNs) / (before.Length - 1);
        return new Leap(before[^1].TimeNs, after[0].TimeNs, after[0].TimeNs - before[^1].TimeNs - periodNs, line,
            accelerometer == Continuity.Broken ? Continuity.Broken : gyroscope);
    }

    private static Continuity Judge(Vector3D[] before, Vector3D[] after)
    {
        double usual = Math.Max(LargestChange(before, 1), LargestChange(after, 1));
        double range = Math.Min(before.Max(at => (at - before[^1]).Length), after.Max(at => (at - after[0]).Length));
        int averaged = Math.Min(MostAveraged, Math.Min(before.Length, after.Length) / 8);
        bool Breaks(int count) => (Sum(after, 0, count) - Sum(before, before.Length - count, count)).Length
            > MostChange * Math.Max(LargestChange(before, count), LargestChange(after, count));
        return Breaks(1) || Breaks(averaged) ? Continuity.Broken
            : range > LeastRange * usual ? Continuity.Plain
            : Continuity.Possible;
    }

    /// <summary>The largest change from one sum of so many samples to the next.</summary>
    private static double LargestChange(Vector3D[] side, int count) => Enumerable.Range(0, side.Length - 2 * count + 1)
        .Max(first => (Sum(side, first + count, count) - Sum(side, first, count)).Length);

    private static Vector3D Sum(Vector3D[] side, int first, int count) => side.Skip(first).Take(count).Aggregate((a, b) => a + b);
}
