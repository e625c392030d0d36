using Midpoint.Cli.Hosting;
using Midpoint.Link;

namespace Midpoint.Cli.Tests.Boards;

/// <summary>
/// Real ports, for tests of data in the board's time that a busy machine must not cost a frame. The host's time-outs are many
/// times longer, and the board waits for a port that is blocked where it would drop the frame.
/// </summary>
internal sealed class PatientHost : ILiveHost
{
    private const int Slowdown = 40;

    private readonly SystemHost _system = new();

    public long NowNs => _system.NowNs / Slowdown;

    public TimeSpan DiskPatience => ChildProcess.Patience;

    public Transport Connect(string address, int baudRate) => _system.Connect(address, baudRate);

    public Transport Listen(string address, int baudRate) => new WaitingTransport(_system.Listen(address, baudRate));

    public Stream OpenInput(string path) => _system.OpenInput(path);

    public Stream OpenOutput() => _system.OpenOutput();

    public T Wait<T>(TimeSpan longest, Func<TimeSpan, T> attempt) => _system.Wait(longest, attempt);

    private sealed class WaitingTransport(Transport port) : Transport(port.Address)
    {
        public override bool HasPeer => port.HasPeer;

        private protected override void Open()
        {
        }

        private protected override void Close() => port.Dispose();

        private protected override int Read(byte[] buffer, int timeoutMs)
        {
            port.Wait(timeoutMs);
            return port.Receive(buffer);
        }

        private protected override bool Write(byte[] buffer, int count)
        {
            bool wasSent = port.Send(buffer, count);
            while (!wasSent && port.HasPeer)
            {
                // Only a read finds that the host has gone.
                _ = port.Receive(new byte[buffer.Length]);
                Thread.Sleep(1);
                wasSent = port.Send(buffer, count);
            }

            return wasSent;
        }
    }
}
