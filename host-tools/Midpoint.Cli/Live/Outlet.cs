using System.Collections.Concurrent;

namespace Midpoint.Cli.Live;

/// <summary>
/// Hands items to a thread of their own through a bounded queue, so that a slow disk or reader never holds up fusion.
/// </summary>
internal sealed class Outlet<T> : IDisposable
{
    private readonly BlockingCollection<T> items = [];
    private readonly int capacity;
    private readonly Worker worker;

    /// <param name="idle">Called whenever the queue has run empty.</param>
    public Outlet(int capacity, CancellationTokenSource stop, Action<T> write, Action? idle = null)
    {
        this.capacity = capacity;
        worker = new Worker(stop, () =>
        {
            foreach (T item in items.GetConsumingEnumerable())
            {
                write(item);
                if (items.Count == 0)
                {
                    idle?.Invoke();
                }
            }
        });
    }

    /// <summary>The items for which there was no room.</summary>
    public long Refused { get; private set; }

    public bool TryAdd(T item)
    {
        if (items.Count >= capacity)
        {
            Refused++;
            return false;
        }

        items.Add(item);
        return true;
    }

    /// <summary>Writes what is queued, and throws what went wrong.</summary>
    public void Finish(TimeSpan patience)
    {
        items.CompleteAdding();
        worker.Join(patience);
    }

    /// <summary>After an error elsewhere, what is queued is still written.</summary>
    public void Dispose()
    {
        if (!items.IsAddingCompleted)
        {
            items.CompleteAdding();
            worker.Await(TimeSpan.FromSeconds(5));
        }
    }
}
