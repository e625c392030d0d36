using System.Runtime.ExceptionServices;

namespace Midpoint.Cli.Hosting;

/// <summary>A thread whose failure stops the command, and is thrown again by whoever joins it.</summary>
internal sealed class Worker
{
    private readonly Thread _thread;
    private volatile ExceptionDispatchInfo? _failure;

    public Worker(CancellationTokenSource stop, Action work)
    {
        _thread = new Thread(() =>
        {
            try
            {
                work();
            }
            catch (Exception error)
            {
                _failure = ExceptionDispatchInfo.Capture(error);
                stop.Cancel();
            }
        })
        {
            IsBackground = true,
        };
        _thread.Start();
    }

    public bool IsDone => !_thread.IsAlive;

    /// <summary>Waits like <see cref="Join"/>, but throws nothing, and says whether the thread has ended.</summary>
    public bool WaitForEnd(TimeSpan patience) => _thread.Join(patience);

    /// <param name="patience">A thread that is blocked on a silent pipe or device is left behind after this long.</param>
    public void Join(TimeSpan patience)
    {
        WaitForEnd(patience);
        _failure?.Throw();
    }
}
