using System.Runtime.ExceptionServices;
using Midpoint.Vision;

namespace Midpoint.Estimation.Pipeline;

/// <summary>
/// Decodes frames in any order and tracks them in the order given. The work goes to whichever thread is free, including one
/// that waits for a frame, so the load balances itself whether decoding, tracking or solving is the slowest.
/// </summary>
internal sealed class FrameWorkers : IDisposable
{
    private readonly FeatureTracker _tracker;
    private readonly Queue<FrameJob> _untracked = [];
    private readonly Thread[] _threads;
    private bool _isStopped;

    public FrameWorkers(FeatureTracker tracker, int extraThreads)
    {
        _tracker = tracker;
        _threads =
            [.. Enumerable.Range(0, extraThreads).Select(_ => new Thread(() => WorkUntilTracked(null)) { IsBackground = true })];
        Array.ForEach(_threads, thread => thread.Start());
    }

    public void Add(FrameJob job)
    {
        lock (_untracked)
        {
            _untracked.Enqueue(job);
            Monitor.PulseAll(_untracked);
        }
    }

    public bool IsTracked(FrameJob job)
    {
        lock (_untracked)
        {
            return job.Stage == FrameStage.Tracked;
        }
    }

    /// <summary>Works until a frame that was added is tracked; given none, until this is disposed.</summary>
    public void WorkUntilTracked(FrameJob? awaited)
    {
        while (Take(awaited) is { } job)
        {
            try
            {
                if (job.Stage == FrameStage.Decoding)
                {
                    job.Decode();
                }
                else if (job.Failure is null)
                {
                    job.Track(_tracker);
                }
            }
            catch (Exception error)
            {
                job.Failure = ExceptionDispatchInfo.Capture(error);
            }

            lock (_untracked)
            {
                job.Stage++;
                if (job.Stage == FrameStage.Tracked)
                {
                    _untracked.Dequeue();
                }

                Monitor.PulseAll(_untracked);
            }
        }
    }

    public void Dispose()
    {
        lock (_untracked)
        {
            _isStopped = true;
            Monitor.PulseAll(_untracked);
        }

        Array.ForEach(_threads, thread => thread.Join());
    }

    private FrameJob? Take(FrameJob? awaited)
    {
        lock (_untracked)
        {
            while (!_isStopped && awaited?.Stage != FrameStage.Tracked)
            {
                foreach (FrameJob job in _untracked)
                {
                    if (job.Stage == FrameStage.Waiting || (job.Stage == FrameStage.Decoded && job == _untracked.Peek()))
                    {
                        job.Stage++;
                        return job;
                    }
                }

                Monitor.Wait(_untracked);
            }

            return null;
        }
    }
}
