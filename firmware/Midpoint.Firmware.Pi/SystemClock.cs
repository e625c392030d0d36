using System.Diagnostics;

namespace Midpoint.Firmware.Pi;

/// <summary>The operating system's monotonic clock.</summary>
internal sealed class SystemClock : IClock
{
    private readonly long _start = Stopwatch.GetTimestamp();

    public long NowUs => Stopwatch.GetElapsedTime(_start).Ticks / TimeSpan.TicksPerMicrosecond;

    public void Sleep(int milliseconds) => Thread.Sleep(milliseconds);
}
