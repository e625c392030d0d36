using Midpoint.Geometry;
using Midpoint.Recordings.Common;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Streams;

/// <summary>
/// Takes out the leaps of a clock that was set while it stamped the IMU, and perhaps the other sensors too. All stamps then run
/// on from before the first leap. Only a recording with a long step between two samples pays a pass to look for them.
/// </summary>
/// <param name="others">Each other sensor's readings as stored, moved by its clock_shift less the IMU's.</param>
internal sealed class ClockLeaps(SensorSource imu, IEnumerable<IEnumerable<Measurement>> others, FindingLog log)
{
    /// <summary>A logger seldom pauses for longer, and a clock is seldom set by less.</summary>
    public const long LongestPauseNs = 600 * Nanoseconds.PerSecond;

    /// <summary>Beyond so many, the stamps are no clock's.</summary>
    private const int MostLeaps = 100;

    private Leap[]? _taken;
    private long _firstNs;

    private Leap[] Taken => _taken ??= Find();

    /// <summary>The IMU's samples, in the order stored.</summary>
    public IEnumerable<Reading> TakeOutOfImu(IEnumerable<Reading> readings)
    {
        long? lastNs = null;
        long totalNs = 0;
        foreach (Reading reading in readings)
        {
            if (lastNs is long beforeNs && LeapFinder.IsLong(reading.TimeNs - beforeNs))
            {
                totalNs += LengthBetween(beforeNs, reading.TimeNs);
            }

            lastNs = reading.TimeNs;
            yield return totalNs == 0 ? reading : reading with
            {
                Measurement =
                    new ImuMeasurement(((ImuMeasurement)reading.Measurement).Sample with { TimeNs = reading.TimeNs - totalNs }),
            };
        }

        _taken ??= [];
    }

    /// <summary>Another sensor's readings, in the order stored. It loses only those leaps that its own stamps make.</summary>
    /// <param name="toImuNs">What to add to its stamps to compare them with the IMU's.</param>
    public IEnumerable<Reading> TakeOutOfOther(IEnumerable<Reading> readings, long toImuNs) =>
        Taken.Length == 0 ? readings : Follow(readings, toImuNs);

    private long LengthBetween(long beforeNs, long afterNs) =>
        Array.Find(Taken, leap => (leap.BeforeNs, leap.AfterNs) == (beforeNs, afterNs)).LengthNs;

    private IEnumerable<Reading> Follow(IEnumerable<Reading> readings, long toImuNs)
    {
        long? lastNs = null;
        long totalNs = 0;
        int passed = 0;
        foreach (Reading reading in readings)
        {
            long stampNs = reading.TimeNs + toImuNs;
            for (int i = passed; i < Taken.Length; i++)
            {
                if (lastNs is long beforeNs ? Taken[i].LiesBetween(beforeNs, stampNs) : BeginsOnNewClock(stampNs, Taken[i]))
                {
                    (totalNs, passed) = (totalNs + Taken[i].LengthNs, i + 1);
                }
            }

            lastNs = stampNs;
            yield return reading with { Measurement = reading.Measurement with { TimeNs = reading.TimeNs - totalNs } };
        }
    }

    /// <summary>As a sensor does that starts after the leap, or a receiver that had the right time all along.</summary>
    private bool BeginsOnNewClock(long stampNs, in Leap leap)
    {
        bool fitsOldClock = stampNs >= _firstNs - LongestPauseNs && stampNs <= leap.BeforeNs + Leap.SlackNs;
        bool isNearerNewClock = Math.Abs((double)stampNs - leap.AfterNs) < Math.Abs((double)stampNs - leap.BeforeNs);
        return Math.Abs((double)leap.LengthNs) > LongestPauseNs && isNearerNewClock && !fitsOldClock;
    }

    private Leap[] Find()
    {
        _firstNs = imu.Read(0).Select(reading => reading.TimeNs).FirstOrDefault();
        Leap[] leaps = [.. LeapFinder.Find(imu.Read(0)).Take(MostLeaps)], taken = Array.FindAll(leaps, IsClockSet);
        if (taken is [var first, ..])
        {
            log.Add("clock-jump", Severity.Warning, imu.Origin,
                $"{Describe(first)}, while the samples carry on: the clock was set. Took {Wording.Count(taken.Length, "leap")} "
                + "out of the IMU and of every sensor that leaps with it, so all times are those of the clock before. "
                + "Stamp with a clock that is never set, such as CLOCK_MONOTONIC. If the logger did pause there, use "
                + "--overrule clock-jump");
        }
        else if (Array.FindAll(leaps, leap => leap.LengthNs > LongestPauseNs) is [var kept, ..])
        {
            log.Add("clock-jump", Severity.Warning, imu.Origin,
                $"{Describe(kept)}, and the data do not carry on across that: the logger paused, or two logs were joined. A run "
                + "gives no pose in between, and starts again after it. Use --start or --duration to run one part.");
        }

        return log.IsOverruled("clock-jump") ? [] : taken;
    }

    private bool IsClockSet(Leap leap) => leap.Continuity switch
    {
        Continuity.Plain => true,
        Continuity.Possible =>
            leap.LengthNs is < 0 or > LongestPauseNs && !others.Any(readings => LeapWitness.SawTimePass(readings, leap)),
        _ => false,
    };

    private string Describe(in Leap leap) => $"At {imu.Item} {leap.Line} the stamps leap "
        + $"{Math.Abs(Nanoseconds.ToSeconds(leap.LengthNs)):F3} s {(leap.LengthNs > 0 ? "ahead" : "back")}";
}
