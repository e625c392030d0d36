using System.Collections.Concurrent;
using Midpoint.Cli.Hosting;

namespace Midpoint.Cli.Live;

/// <summary>
/// Hands items to a thread of their own through a bounded queue, so that a slow disk or reader never holds up fusion.
/// </summary>
internal sealed class BackgroundWriter<T> : IDisposable
{
    /// <summary>How long a write that is blocked is waited for at the end.</summary>
    private static readonly TimeSpan ClosingPatience = TimeSpan.FromSeconds(5);

    private readonly BlockingCollection<T> _items = [];
    private readonly int _capacity;
    private readonly Worker _worker;

    /// <param name="idle">Called whenever the queue has run empty.</param>
    public BackgroundWriter(int capacity, CancellationTokenSource stop, Action<T> write, Action? idle = null)
    {
        _capacity = capacity;
        _worker = new Worker(stop, () =>
        {
            foreach (T item in _items.GetConsumingEnumerable())
            {
                write(item);
                if (_items.Count == 0)
                {
                    idle?.Invoke();
                }
            }
        });
    }

    /// <summary>The items that are not written yet.</summary>
    public int Waiting => _items.Count;

    /// <summary>Waits until there is room for an item, but no longer than given, and says whether there is.</summary>
    public bool WaitForRoom(TimeSpan patience) => SpinWait.SpinUntil(() => Waiting < _capacity, patience);

    public void Add(T item) => _items.Add(item);

    /// <summary>Writes what is queued, and throws what went wrong.</summary>
    public void Finish(TimeSpan patience)
    {
        _items.CompleteAdding();
        _worker.Join(patience);
    }

    /// <summary>After an error elsewhere, what is queued is still written.</summary>
    public void Dispose()
    {
        if (!_items.IsAddingCompleted)
        {
            _items.CompleteAdding();
            _worker.WaitForEnd(ClosingPatience);
        }
    }
}
