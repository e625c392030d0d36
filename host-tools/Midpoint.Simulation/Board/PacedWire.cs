using Midpoint.Deltas;
using Midpoint.Link;

namespace Midpoint.Simulation.Board;

/// <summary>
/// A real link, with simulated time held to <paramref name="speed"/> times the wall clock. Where the machine is too busy,
/// the board falls behind and catches up, so its data do not depend on the load.
/// </summary>
internal sealed class PacedWire(ILink link, long startNs, double speed) : IWire
{
    private readonly long hostStartNs = HostClock.NowNs;

    public long DueNs => startNs + (long)((HostClock.NowNs - hostStartNs) * speed);

    public bool Send(byte[] buffer, int count, long nowNs)
    {
        // Nothing may arrive before the time that it says it was sent.
        while (nowNs - DueNs is > 0 and var earlyNs)
        {
            Thread.Sleep(Milliseconds(earlyNs));
        }

        return link.Send(buffer, count);
    }

    // Nor may a ping be answered at a time before it was sent.
    public int Receive(byte[] buffer, long nowNs) => speed == 1 && DueNs - nowNs > 1_000_000 ? 0 : link.Receive(buffer);

    public long Wait(long nowNs, long untilNs)
    {
        if (untilNs - DueNs is > 0 and var earlyNs)
        {
            link.Wait(Milliseconds(earlyNs));
        }

        return Math.Clamp(DueNs, nowNs, untilNs);
    }

    private int Milliseconds(long simulatedNs) => (int)Math.Ceiling(simulatedNs / speed * 1e-6);
}
