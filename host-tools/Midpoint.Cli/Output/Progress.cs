using System.Diagnostics;

namespace Midpoint.Cli.Output;

/// <summary>A status line: rewritten in place on a terminal, and printed every few seconds to a file or a pipe.</summary>
internal sealed class Progress(Terminal terminal)
{
    private const string EraseLine = "\r\e[K";

    private readonly Lock gate = new();
    private readonly Stopwatch sinceShown = Stopwatch.StartNew();
    private bool isOnScreen;

    public bool IsDue => sinceShown.ElapsedMilliseconds >= (terminal.IsInteractive ? 200 : 2000);

    public void Show(string status)
    {
        lock (gate)
        {
            sinceShown.Restart();
            isOnScreen = terminal.IsInteractive;
            terminal.Error.Write(isOnScreen ? EraseLine + status : status + Environment.NewLine);
        }
    }

    /// <summary>Prints a line that stays.</summary>
    public void Print(string line)
    {
        lock (gate)
        {
            Clear();
            terminal.Error.WriteLine(line);
        }
    }

    public void Clear()
    {
        lock (gate)
        {
            terminal.Error.Write(isOnScreen ? EraseLine : "");
            isOnScreen = false;
        }
    }
}
