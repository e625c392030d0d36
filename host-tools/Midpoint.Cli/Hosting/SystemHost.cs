using Midpoint.Link;

namespace Midpoint.Cli.Hosting;

/// <summary>This machine, in real time.</summary>
internal sealed class SystemHost : ILiveHost
{
    public long NowNs => HostClock.NowNs;

    public TimeSpan DiskPatience => TimeSpan.Zero;

    public Transport Connect(string address, int baudRate) => Transport.Connect(address, baudRate);

    public Transport Listen(string address, int baudRate) => Transport.Listen(address, baudRate);

    public Stream OpenInput(string path) => path == "-"
        ? Console.OpenStandardInput()
        : new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);

    public Stream OpenOutput() => StandardOutput.Open();

    public T Wait<T>(TimeSpan longest, Func<TimeSpan, T> attempt) => attempt(longest);
}
