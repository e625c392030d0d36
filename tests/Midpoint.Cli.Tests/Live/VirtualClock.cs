namespace Midpoint.Cli.Tests;

/// <summary>
/// Time that passes only while every thread waits for it. The fusing thread moves it on, by waking the device's thread that is
/// due next and waiting until that sleeps again or ends. So work takes no time, and the machine's load changes nothing.
/// </summary>
/// <param name="devices">How many threads will call <see cref="SleepUntil"/>.</param>
internal sealed class VirtualClock(long startNs, int devices) : IDisposable
{
    private readonly List<Sleeper> _sleepers = [];
    private long _nowNs = startNs;
    private bool _hasEnded;

    public long NowNs => Volatile.Read(ref _nowNs);

    /// <summary>On a device's thread. False if the clock has been disposed.</summary>
    /// <param name="rank">Of the threads that are due, the lowest wakes first.</param>
    public bool SleepUntil(long wakeNs, int rank)
    {
        lock (_sleepers)
        {
            Sleeper? sleeper = _sleepers.Find(known => known.Rank == rank);
            if (sleeper is null)
            {
                sleeper = new(Thread.CurrentThread, rank);
                _sleepers.Add(sleeper);
            }

            sleeper.WakeNs = wakeNs;
            Monitor.PulseAll(_sleepers);
            while (sleeper.WakeNs is not null && !_hasEnded)
            {
                Monitor.Wait(_sleepers);
            }

            return !_hasEnded;
        }
    }

    /// <summary>Gives the next thread that is due its turn; or, if none is due by then, moves on to the limit.</summary>
    public void Step(long limitNs)
    {
        lock (_sleepers)
        {
            AwaitSleepers();
            Sleeper? next = _sleepers.Where(sleeper => sleeper.WakeNs <= limitNs)
                .OrderBy(sleeper => Math.Max(sleeper.WakeNs!.Value, _nowNs)).ThenBy(sleeper => sleeper.Rank).FirstOrDefault();
            JumpTo(next?.WakeNs ?? limitNs);
            next?.WakeNs = null;
            Monitor.PulseAll(_sleepers);
            AwaitSleepers();
        }
    }

    /// <summary>Waits until each device's thread sleeps or has ended.</summary>
    public void AwaitSleepers()
    {
        lock (_sleepers)
        {
            // A thread that ends tells nobody, hence the polling.
            while (_sleepers.Count < devices || _sleepers.Exists(sleeper => sleeper.WakeNs is null && sleeper.Thread.IsAlive))
            {
                Monitor.Wait(_sleepers, millisecondsTimeout: 10);
            }
        }
    }

    /// <summary>Moves on without waking any thread.</summary>
    public void JumpTo(long timeNs) => Volatile.Write(ref _nowNs, Math.Max(_nowNs, timeNs));

    public void Dispose()
    {
        lock (_sleepers)
        {
            _hasEnded = true;
            Monitor.PulseAll(_sleepers);
        }
    }

    private sealed record Sleeper(Thread Thread, int Rank)
    {
        /// <summary>Null while the thread runs, and after it has ended.</summary>
        public long? WakeNs { get; set; }
    }
}
