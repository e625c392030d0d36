using Midpoint.Deltas;
using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Simulation;
using Midpoint.Simulation.Board;

namespace Midpoint.Link.Tests;

/// <summary>
/// A virtual board, a link with delays and a host with a clock of its own, all in simulated time. Makes a capture.
/// </summary>
/// <param name="delayNs">Draws the delay of one frame, either way.</param>
internal sealed class SimulatedLink(Func<long> delayNs, bool pings, double drift) : IWire
{
    private const long HostOriginNs = 1_790_000_000 * Nanoseconds.PerSecond;

    private readonly FrameWriter commands = new(new Crc32(), 0), arrivals = new(new Crc32(), 0);
    private readonly FrameReader reader = new(new Crc32(), Frame.LongestSize);
    private readonly byte[] record = new byte[2 * Frame.LongestSize];
    private readonly List<byte> capture = [];
    private long arrivedNs = long.MinValue, pingSentNs, pingArrivesNs = pings ? 0 : long.MaxValue;
    private int pingCount;
    private byte[] pending = [];

    /// <summary>When each delta truly ended, by the host's clock.</summary>
    public List<long> TrueEndsNs { get; } = [];

    public static ImuSample Reading(long timeNs) =>
        new(timeNs, new(0.3, Math.Sin(timeNs * 1e-9), -0.2), new(Math.Cos(timeNs * 2e-9), 0.5, 9.8));

    public byte[] Capture(double seconds, VirtualBoardOptions? options = null, SettingsMessage? settings = null)
    {
        var board = new VirtualHardware(
            (from, to) => Reading((from + to) / 2), VirtualHardware.LeadNs, options ?? new(), new(), this, session: 5);
        if (settings is not null)
        {
            settings.Write(commands);
            pending = commands.Buffer[..commands.End()];
        }

        while (board.NowNs < Nanoseconds.FromSeconds(seconds))
        {
            board.Step();
        }

        return [.. capture];
    }

    public bool Send(byte[] buffer, int count, long nowNs)
    {
        arrivedNs = Math.Max(arrivedNs, nowNs + delayNs());
        reader.Feed(buffer, count, isFinal: false, () =>
        {
            capture.AddRange(
                record[..new Arrival(HostNs(arrivedNs), reader.SkippedBytes, false).WriteRecord(arrivals, reader, record)]);
            if (reader.Type == FrameType.Delta && new DeltaMessage() is var delta && delta.Read(reader))
            {
                TrueEndsNs.Add(HostNs(nowNs - delta.LagUs * 1000L));
            }
        });
        return true;
    }

    public int Receive(byte[] buffer, long nowNs)
    {
        if (pending.Length == 0 && nowNs >= pingArrivesNs)
        {
            commands.Begin(FrameType.Ping);
            commands.WriteLong(HostNs(pingSentNs));
            pending = commands.Buffer[..commands.End()];
            pingSentNs += ++pingCount < 30 ? 100_000_000 : 500_000_000;
            pingArrivesNs = pingSentNs + delayNs();
        }

        int count = Math.Min(buffer.Length, pending.Length);
        pending.AsSpan(0, count).CopyTo(buffer);
        pending = pending[count..];
        return count;
    }

    public long Wait(long nowNs, long untilNs) => Math.Clamp(pingArrivesNs, nowNs, untilNs);

    private long HostNs(long trueNs) => HostOriginNs + (long)(trueNs * (1 + drift));
}
