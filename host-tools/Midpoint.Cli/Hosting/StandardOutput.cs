using Microsoft.Win32.SafeHandles;

namespace Midpoint.Cli.Hosting;

/// <summary>The process's standard output, for a stream of data whose reader may stall or go away.</summary>
internal static class StandardOutput
{
    private const int Descriptor = 1;

    /// <summary>
    /// On Unix the console hides that a pipe's reader has gone, and while a write waits for the reader it holds up standard
    /// error too. So a pipe is written directly. A file stays with the console, which shares its position with standard error.
    /// </summary>
    public static Stream Open()
    {
        FileStream? direct = OperatingSystem.IsWindows()
            ? null
            : new FileStream(new SafeFileHandle(Descriptor, ownsHandle: false), FileAccess.Write, bufferSize: 0);
        return direct is { CanSeek: false } ? direct : Console.OpenStandardOutput();
    }
}
