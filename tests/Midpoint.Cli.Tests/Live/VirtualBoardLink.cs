using Midpoint.Cli.Boards;
using Midpoint.Geometry.Inertial;
using Midpoint.Link;
using Midpoint.Recordings;
using Midpoint.Sensors;
using Midpoint.Simulation;
using Midpoint.Simulation.Board;

namespace Midpoint.Cli.Tests;

/// <summary>The firmware on a model of a chip, behind a link that delays each frame by one to two milliseconds.</summary>
internal sealed class VirtualBoardLink : Transport, IWire
{
    public const long LeadNs = VirtualHardware.LeadNs;

    private const int Rank = 0, LeastDelayNs = 1_000_000;

    private readonly Queue<(long HostNs, byte[] Bytes)> _toHost = [], _toBoard = [];
    private readonly Random _delays = new(1);
    private readonly VirtualClock _clock;
    private readonly PlayingClock _playing;
    private readonly VirtualHardware _board;
    private readonly long _endNs;

    public VirtualBoardLink(Recording scene, VirtualBoardOptions options, VirtualClock clock, PlayingClock playing)
        : base("virtual")
    {
        (_clock, _playing, _endNs) = (clock, playing, scene.EndNs + LeadNs / 2);
        Queue<ImuSample> samples = new(scene.Read().OfType<ImuMeasurement>().Select(imu => imu.Sample));
        var signal = new RecordedSignal(samples.Dequeue(), () => samples.Count > 0 ? samples.Dequeue() : null, new());
        _board = new VirtualHardware(signal.Mean, signal.StartNs, options, new(), this, session: 1);
    }

    bool IWire.Send(byte[] buffer, int count, long nowNs) => Post(_toHost, buffer[..count], _playing.HostAt(nowNs));

    int IWire.Receive(byte[] buffer, long nowNs) => Collect(_toBoard, buffer, _playing.HostAt(nowNs));

    // In short waits, so that the board never runs far ahead of a command that the host is yet to send.
    long IWire.Wait(long nowNs, long untilNs) => Math.Min(untilNs, nowNs + LeastDelayNs / 2);

    private protected override void Open()
    {
    }

    private protected override void Close()
    {
    }

    private protected override bool Write(byte[] buffer, int count) => Post(_toBoard, buffer[..count], _clock.NowNs);

    private protected override int Read(byte[] buffer, int timeoutMs)
    {
        long wakeNs = _clock.NowNs + timeoutMs * 1_000_000L;
        while (_board.NowNs < _endNs && _playing.HostAt(_board.NowNs) < wakeNs)
        {
            _board.Step();
            wakeNs = Math.Min(wakeNs, NextArrivalNs());
        }

        wakeNs = Math.Min(wakeNs, NextArrivalNs());
        if (wakeNs > _clock.NowNs)
        {
            _clock.SleepUntil(wakeNs, Rank);
        }

        return Collect(_toHost, buffer, _clock.NowNs);
    }

    private static int Collect(Queue<(long HostNs, byte[] Bytes)> link, byte[] buffer, long nowNs)
    {
        if (!link.TryPeek(out var next) || next.HostNs > nowNs)
        {
            return 0;
        }

        link.Dequeue().Bytes.CopyTo(buffer, 0);
        return next.Bytes.Length;
    }

    private long NextArrivalNs() => _toHost.TryPeek(out var next) ? next.HostNs : long.MaxValue;

    private bool Post(Queue<(long, byte[])> link, byte[] bytes, long sentNs)
    {
        link.Enqueue((sentNs + LeastDelayNs + _delays.Next(LeastDelayNs), bytes));
        return true;
    }
}
