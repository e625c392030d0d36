namespace Midpoint.Geometry;

/// <summary>Converts between seconds and the integer nanoseconds in which all time stamps are held.</summary>
public static class Nanoseconds
{
    /// <summary>Nanoseconds in one second.</summary>
    public const long PerSecond = 1_000_000_000;

    /// <summary>A duration in seconds. Subtract time stamps first: a double cannot hold a date to the nanosecond.</summary>
    public static double ToSeconds(long durationNs) => durationNs * 1e-9;

    /// <summary>A duration in nanoseconds, rounded to the nearest.</summary>
    public static long FromSeconds(double seconds) => (long)Math.Round(seconds * 1e9);
}
