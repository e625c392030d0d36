using Midpoint.Geometry;

namespace Midpoint.Recordings.Foreign;

/// <summary>GPS time, which has run ahead of UTC by each leap second since 1980.</summary>
internal static class GpsTime
{
    private const long EpochSeconds = 315_964_800, WeekSeconds = 604_800;

    /// <summary>When the lead grew from 13 s to 14 (2006) and so on to 18 (2017), in seconds since 1970.</summary>
    private static readonly long[] Leaps = [1_136_073_600, 1_230_768_000, 1_341_100_800, 1_435_708_800, 1_483_228_800];

    public static long FromWeek(int week, long ofWeekNs) => (EpochSeconds + week * WeekSeconds) * Nanoseconds.PerSecond + ofWeekNs;

    /// <summary>Right from 1999 on.</summary>
    public static long ToUtc(long gpsNs) =>
        gpsNs - (13 + Leaps.Where((leap, i) => gpsNs >= (leap + 14 + i) * Nanoseconds.PerSecond).Count()) * Nanoseconds.PerSecond;
}
