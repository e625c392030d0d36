using Midpoint.Deltas;
using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Link.Decoding;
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

    private readonly FrameWriter _commands = new(new Crc32(), 0), _arrivals = new(new Crc32(), 0);
    private readonly FrameReader _reader = new(new Crc32(), Frame.LongestSize);
    private readonly byte[] _record = new byte[2 * Frame.LongestSize];
    private readonly List<byte> _capture = [];
    private long _arrivedNs = long.MinValue, _pingSentNs, _pingArrivesNs = pings ? 0 : long.MaxValue;
    private int _pingCount;
    private byte[] _pending = [];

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
            settings.Write(_commands);
            _pending = _commands.Buffer[.._commands.End()];
        }

        while (board.NowNs < Nanoseconds.FromSeconds(seconds))
        {
            board.Step();
        }

        return [.. _capture];
    }

    public bool Send(byte[] buffer, int count, long nowNs)
    {
        _arrivedNs = Math.Max(_arrivedNs, nowNs + delayNs());
        _reader.Feed(buffer, count, isFinal: false, () =>
        {
            _capture.AddRange(
                _record[..new Arrival(HostNs(_arrivedNs), _reader.SkippedBytes, false).WriteRecord(_arrivals, _reader, _record)]);
            if (_reader.Type == FrameType.Delta && new DeltaMessage() is var delta && delta.Read(_reader))
            {
                TrueEndsNs.Add(HostNs(nowNs - delta.LagUs * 1000L));
            }
        });
        return true;
    }

    public int Receive(byte[] buffer, long nowNs)
    {
        if (_pending.Length == 0 && nowNs >= _pingArrivesNs)
        {
            _commands.Begin(FrameType.Ping);
            _commands.WriteLong(HostNs(_pingSentNs));
            _pending = _commands.Buffer[.._commands.End()];
            _pingSentNs += ++_pingCount < 30 ? 100_000_000 : 500_000_000;
            _pingArrivesNs = _pingSentNs + delayNs();
        }

        int count = Math.Min(buffer.Length, _pending.Length);
        _pending.AsSpan(0, count).CopyTo(buffer);
        _pending = _pending[count..];
        return count;
    }

    public long Wait(long nowNs, long untilNs) => Math.Clamp(_pingArrivesNs, nowNs, untilNs);

    private long HostNs(long trueNs) => HostOriginNs + (long)(trueNs * (1 + drift));
}
