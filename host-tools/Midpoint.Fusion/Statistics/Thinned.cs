namespace Midpoint.Fusion.Statistics;

/// <summary>Evenly spaced items of a sequence of any length, in fixed memory: when full, it halves its resolution.</summary>
/// <param name="capacity">An even number.</param>
/// <param name="merge">
/// Folds a later item into the one that stands for it, so that peaks survive. Without it the first stays.
/// </param>
internal sealed class Thinned<T>(int capacity, Func<T, T, T>? merge = null)
{
    private readonly List<T> _items = [];
    private long _seen;
    private long _stride = 1;

    /// <summary>Whether the next item will be kept, and not merged or dropped.</summary>
    public bool KeepsNext => _seen % _stride == 0;

    public void Add(T item)
    {
        if (!KeepsNext)
        {
            _items[^1] = Merge(_items[^1], item);
        }
        else
        {
            if (_items.Count == capacity)
            {
                for (int i = 0; i < capacity / 2; i++)
                {
                    _items[i] = Merge(_items[2 * i], _items[2 * i + 1]);
                }

                _items.RemoveRange(capacity / 2, capacity / 2);
                _stride *= 2;
            }

            _items.Add(item);
        }

        _seen++;
    }

    public T[] ToArray() => [.. _items];

    private T Merge(T earlier, T later) => merge is null ? earlier : merge(earlier, later);
}
