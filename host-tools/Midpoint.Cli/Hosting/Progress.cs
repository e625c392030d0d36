using System.Diagnostics;

namespace Midpoint.Cli.Hosting;

/// <summary>A status line: rewritten in place on a terminal, and printed every few seconds to a file or a pipe.</summary>
internal sealed class Progress(Terminal terminal)
{
    private const string EraseLine = "\r\e[K";
    private const int ScreenPeriodMs = 200, LogPeriodMs = 2000;

    private readonly Lock _gate = new();
    private readonly Stopwatch _sinceShown = Stopwatch.StartNew();
    private bool _isOnScreen;

    public bool IsDue => _sinceShown.ElapsedMilliseconds >= (terminal.IsInteractive ? ScreenPeriodMs : LogPeriodMs);

    public void Show(string status)
    {
        lock (_gate)
        {
            _sinceShown.Restart();
            _isOnScreen = terminal.IsInteractive;
            terminal.Error.Write(_isOnScreen ? EraseLine + status : status + Environment.NewLine);
        }
    }

    /// <summary>Prints a line that stays.</summary>
    public void Print(string line)
    {
        lock (_gate)
        {
            Clear();
            terminal.Error.WriteLine(line);
        }
    }

    public void Clear()
    {
        lock (_gate)
        {
            terminal.Error.Write(_isOnScreen ? EraseLine : "");
            _isOnScreen = false;
        }
    }
}
