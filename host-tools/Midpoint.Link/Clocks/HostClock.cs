using System.Diagnostics;

namespace Midpoint.Link;

/// <summary>The time that captures are stamped in: Unix time when the process started, running on without ever being set.</summary>
public static class HostClock
{
    private static readonly long StartTicks = Stopwatch.GetTimestamp();
    private static readonly long StartNs = (DateTime.UtcNow - DateTime.UnixEpoch).Ticks * TimeSpan.NanosecondsPerTick;

    /// <summary>Nanoseconds since 1970.</summary>
    public static long NowNs => StartNs + Stopwatch.GetElapsedTime(StartTicks).Ticks * TimeSpan.NanosecondsPerTick;
}
