using Midpoint.Deltas;
using Midpoint.Geometry;
using Midpoint.Link;

namespace Midpoint.Simulation.Board;

/// <summary>
/// A real link, with simulated time held to <paramref name="speed"/> times the wall clock. Where the machine is too busy,
/// the board falls behind and catches up, so its data do not depend on the load. Nothing arrives, at either end, before the
/// time at which it was sent: a host aligns its clock by that.
/// </summary>
internal sealed class PacedWire(ILink link, long startNs, double speed) : IWire
{
    /// <summary>
    /// A board that cannot keep up with its speed still gets its commands, this late. No host uses so slow a ping.
    /// </summary>
    private const long LongestHoldNs = Nanoseconds.PerSecond;

    private readonly long _hostStartNs = HostClock.NowNs;
    private readonly Queue<(long DueNs, byte Value)> _commands = [];

    public long DueNs => startNs + (long)((HostClock.NowNs - _hostStartNs) * speed);

    public bool Send(byte[] buffer, int count, long nowNs)
    {
        while (nowNs - DueNs is > 0 and var earlyNs)
        {
            Thread.Sleep(Milliseconds(earlyNs));
        }

        return link.Send(buffer, count);
    }

    public int Receive(byte[] buffer, long nowNs)
    {
        int count = _commands.Count > 0 ? 0 : link.Receive(buffer);
        long dueNs = Math.Min(DueNs, nowNs + LongestHoldNs);
        foreach (byte value in buffer.AsSpan(0, count))
        {
            _commands.Enqueue((dueNs, value));
        }

        for (count = 0; count < buffer.Length && _commands.TryPeek(out var next) && next.DueNs <= nowNs; count++)
        {
            buffer[count] = _commands.Dequeue().Value;
        }

        return count;
    }

    public long Wait(long nowNs, long untilNs)
    {
        if (_commands.TryPeek(out var next))
        {
            return Math.Clamp(next.DueNs, nowNs, untilNs);
        }

        if (untilNs - DueNs is > 0 and var earlyNs)
        {
            link.Wait(Milliseconds(earlyNs));
        }

        return Math.Clamp(DueNs, nowNs, untilNs);
    }

    private int Milliseconds(long simulatedNs) => (int)Math.Ceiling(simulatedNs / speed * 1e-6);
}
