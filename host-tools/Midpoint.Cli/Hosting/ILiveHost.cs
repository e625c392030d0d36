using Midpoint.Link;

namespace Midpoint.Cli.Hosting;

/// <summary>The clock, ports and pipes that <c>live</c>, <c>record</c> and <c>board</c> use. Tests give their own.</summary>
internal interface ILiveHost
{
    /// <summary>The time that all input is stamped in. Any thread may read it.</summary>
    long NowNs { get; }

    /// <summary>How long fusion may wait for a disk that is behind, before it drops a measurement.</summary>
    TimeSpan DiskPatience { get; }

    Transport Connect(string address, int baudRate);

    Transport Listen(string address, int baudRate);

    /// <summary>Opens a named pipe, or standard input for <c>-</c>. It may block until the writer is there.</summary>
    Stream OpenInput(string path);

    Stream OpenOutput();

    /// <summary>Lets time pass on the fusing thread until something is ready, but no longer than given.</summary>
    /// <param name="attempt">Waits at most the time that it is given, and gives null or false if nothing is ready.</param>
    T Wait<T>(TimeSpan longest, Func<TimeSpan, T> attempt);
}
