using Midpoint.Cli.Boards;
using Midpoint.Cli.Hosting;
using Midpoint.Geometry;
using Midpoint.Link;
using Midpoint.Recordings;
using Midpoint.Simulation;

namespace Midpoint.Cli.Tests;

/// <summary>A machine in virtual time, with a board and a camera that play a recording.</summary>
internal sealed class VirtualHost : ILiveHost, IDisposable
{
    private const long StartNs = 1_790_000_000 * Nanoseconds.PerSecond;

    private readonly VirtualClock _clock = new(StartNs, devices: 2);
    private readonly Recording _scene;
    private bool _hasStalled;

    public VirtualHost(string scene, double speed = 1)
    {
        _scene = Recording.Open(scene);
        Playing = new(_scene.StartNs - VirtualBoardLink.LeadNs, StartNs, speed);
    }

    /// <summary>Ties the recording's time to the host's.</summary>
    public PlayingClock Playing { get; }

    public VirtualBoardOptions Board { get; init; } = new();

    /// <summary>How much faster the frames come than their stream says, as a share of the recording's rate.</summary>
    public double CameraClockError { get; init; }

    /// <summary>The seconds of the recording during which fusion does not run.</summary>
    public Interval? Stall { get; init; }

    /// <summary>Whether the threads that read the devices stall too.</summary>
    public bool StallsReaders { get; init; }

    public Stream Output { get; init; } = Stream.Null;

    public long NowNs => _clock.NowNs;

    /// <summary>No virtual time passes while the real disk works.</summary>
    public TimeSpan DiskPatience => ChildProcess.Patience;

    public Transport Connect(string address, int baudRate) => new VirtualBoardLink(_scene, Board, _clock, Playing);

    public Transport Listen(string address, int baudRate) => throw new NotSupportedException("The board is built in.");

    public Stream OpenInput(string path) => new VirtualCameraPipe(_scene, CameraClockError, _clock, Playing);

    public Stream OpenOutput() => Output;

    public T Wait<T>(TimeSpan longest, Func<TimeSpan, T> attempt)
    {
        _clock.AwaitSleepers();
        T result = attempt(TimeSpan.Zero);
        if (result is null or false)
        {
            _clock.Step(NowNs + Nanoseconds.FromSeconds(longest.TotalSeconds));
            StallIfDue();
        }

        return result;
    }

    public void Dispose() => _clock.Dispose();

    private void StallIfDue()
    {
        long HostNs(double seconds) => Playing.HostAt(_scene.StartNs + Nanoseconds.FromSeconds(seconds));

        if (_hasStalled || Stall is not var (start, end) || NowNs < HostNs(start))
        {
            return;
        }

        _hasStalled = true;
        while (!StallsReaders && NowNs < HostNs(end))
        {
            _clock.Step(HostNs(end));
        }

        _clock.JumpTo(HostNs(end));
    }
}

internal static class PlayingClockInverse
{
    public static long HostAt(this PlayingClock clock, long dataNs) =>
        clock.HostNs + (long)((dataNs - clock.DataNs) / clock.Speed);
}
