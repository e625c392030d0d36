using System.Runtime.ExceptionServices;

namespace Midpoint.Cli;

/// <summary>A thread whose failure stops the command, and is thrown again by whoever joins it.</summary>
internal sealed class Worker
{
    private readonly Thread thread;
    private volatile ExceptionDispatchInfo? failure;

    public Worker(CancellationTokenSource stop, Action work)
    {
        thread = new Thread(() =>
        {
            try
            {
                work();
            }
            catch (Exception error)
            {
                failure = ExceptionDispatchInfo.Capture(error);
                stop.Cancel();
            }
        })
        {
            IsBackground = true,
        };
        thread.Start();
    }

    public bool IsDone => !thread.IsAlive;

    /// <summary>Waits like <see cref="Join"/>, for a caller that has an error of its own to report.</summary>
    public void Await(TimeSpan patience) => thread.Join(patience);

    /// <param name="patience">A thread that is blocked on a silent pipe or device is left behind after this long.</param>
    public void Join(TimeSpan patience)
    {
        Await(patience);
        failure?.Throw();
    }
}
