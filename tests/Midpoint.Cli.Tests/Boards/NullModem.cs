using System.Runtime.InteropServices;
using System.Text;

namespace Midpoint.Cli.Tests.Boards;

/// <summary>Two real pseudo-terminals, joined as by a cable that loses nothing however late its ends read. Linux only.</summary>
internal sealed class NullModem : IDisposable
{
    private const int ReadWriteUncontrolled = 0x102, NonBlocking = 0x800;

    private readonly List<int> _descriptors = [];
    private readonly CancellationTokenSource _stop = new();
    private readonly ManualResetEventSlim _hostHasSpoken = new();
    private readonly Thread _pump;

    public NullModem()
    {
        (int board, BoardPort) = OpenTerminal();
        (int host, HostPort) = OpenTerminal();
        _pump = new Thread(() => Pump(board, host));
        _pump.Start();
    }

    public string BoardPort { get; }

    public string HostPort { get; }

    /// <summary>Opening a port discards what is waiting in it, so the board should start after the host.</summary>
    public void WaitForHost() => Assert.True(_hostHasSpoken.Wait(TimeSpan.FromMinutes(2)));

    public void Dispose()
    {
        _stop.Cancel();
        _pump.Join();
        _descriptors.ForEach(descriptor => _ = close(descriptor));
        _stop.Dispose();
        _hostHasSpoken.Dispose();
    }

    private static bool Move(int from, List<byte> queue, int to, byte[] buffer)
    {
        int count = (int)read(from, buffer, buffer.Length);
        queue.AddRange(buffer.AsSpan(0, Math.Max(count, 0)));
        int written = queue.Count > 0 ? (int)write(to, [.. queue], queue.Count) : 0;
        queue.RemoveRange(0, Math.Max(written, 0));
        return count > 0 || written > 0;
    }

    [DllImport("libc")] private static extern int posix_openpt(int flags);

    [DllImport("libc")] private static extern int unlockpt(int descriptor);

    [DllImport("libc")] private static extern int ptsname_r(int descriptor, byte[] name, nint size);

    [DllImport("libc")] private static extern int open(byte[] path, int flags);

    [DllImport("libc")] private static extern int close(int descriptor);

    [DllImport("libc")] private static extern int tcgetattr(int descriptor, byte[] attributes);

    [DllImport("libc")] private static extern void cfmakeraw(byte[] attributes);

    [DllImport("libc")] private static extern int tcsetattr(int descriptor, int when, byte[] attributes);

    [DllImport("libc")] private static extern nint read(int descriptor, byte[] buffer, nint count);

    [DllImport("libc")] private static extern nint write(int descriptor, byte[] buffer, nint count);

    private (int Master, string Port) OpenTerminal()
    {
        byte[] name = new byte[64], attributes = new byte[256];
        int master = posix_openpt(ReadWriteUncontrolled | NonBlocking);
        Assert.True(master >= 0 && unlockpt(master) == 0 && ptsname_r(master, name, name.Length) == 0);

        // Holding the far end open keeps it raw, with no echo, until the program under test opens it too.
        int port = open(name, ReadWriteUncontrolled);
        _descriptors.AddRange([master, port]);
        Assert.Equal(0, tcgetattr(port, attributes));
        cfmakeraw(attributes);
        Assert.Equal(0, tcsetattr(port, 0, attributes));
        return (master, Encoding.ASCII.GetString(name).TrimEnd('\0'));
    }

    private void Pump(int board, int host)
    {
        byte[] buffer = new byte[4096];
        List<byte> toHost = [], toBoard = [];
        while (!_stop.IsCancellationRequested)
        {
            if (Move(host, toBoard, board, buffer))
            {
                _hostHasSpoken.Set();
            }

            Thread.Sleep(Move(board, toHost, host, buffer) ? 0 : 2);
        }
    }
}
