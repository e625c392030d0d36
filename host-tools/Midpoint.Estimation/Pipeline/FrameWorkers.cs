using System.Runtime.ExceptionServices;
using Midpoint.Vision;

namespace Midpoint.Estimation.Pipeline;

/// <summary>
/// Decodes frames in any order and tracks them in the order given. The work goes to whichever thread is free, including one
/// that waits for a frame, so the load balances itself whether decoding, tracking or solving is the slowest.
/// </summary>
internal sealed class FrameWorkers : IDisposable
{
    private readonly FeatureTracker tracker;
    private readonly Queue<FrameJob> untracked = [];
    private readonly Thread[] threads;
    private bool isStopped;

    public FrameWorkers(FeatureTracker tracker, int extraThreads)
    {
        this.tracker = tracker;
        threads =
            [.. Enumerable.Range(0, extraThreads).Select(_ => new Thread(() => WorkUntilTracked(null)) { IsBackground = true })];
        Array.ForEach(threads, thread => thread.Start());
    }

    public void Add(FrameJob job)
    {
        lock (untracked)
        {
            untracked.Enqueue(job);
            Monitor.PulseAll(untracked);
        }
    }

    public bool IsTracked(FrameJob job)
    {
        lock (untracked)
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
                    job.Track(tracker);
                }
            }
            catch (Exception error)
            {
                job.Failure = ExceptionDispatchInfo.Capture(error);
            }

            lock (untracked)
            {
                if (++job.Stage == FrameStage.Tracked)
                {
                    untracked.Dequeue();
                }

                Monitor.PulseAll(untracked);
            }
        }
    }

    public void Dispose()
    {
        lock (untracked)
        {
            isStopped = true;
            Monitor.PulseAll(untracked);
        }

        Array.ForEach(threads, thread => thread.Join());
    }

    private FrameJob? Take(FrameJob? awaited)
    {
        lock (untracked)
        {
            while (!isStopped && awaited?.Stage != FrameStage.Tracked)
            {
                foreach (FrameJob job in untracked)
                {
                    if (job.Stage == FrameStage.Waiting || (job.Stage == FrameStage.Decoded && job == untracked.Peek()))
                    {
                        job.Stage++;
                        return job;
                    }
                }

                Monitor.Wait(untracked);
            }

            return null;
        }
    }
}
