namespace Midpoint.Cli.Pages;

/// <summary>Evenly spaced items of a sequence of any length, in fixed memory: when full, it halves its resolution.</summary>
/// <param name="capacity">An even number.</param>
/// <param name="merge">Folds a later item into the one that stands for it, so that peaks survive. Without it the first stays.</param>
internal sealed class Thinned<T>(int capacity, Func<T, T, T>? merge = null)
{
    private readonly List<T> items = [];
    private long seen;
    private long stride = 1;

    /// <summary>Whether the next item will be kept, and not merged or dropped.</summary>
    public bool KeepsNext => seen % stride == 0;

    public void Add(T item)
    {
        if (!KeepsNext)
        {
            items[^1] = Merge(items[^1], item);
        }
        else
        {
            if (items.Count == capacity)
            {
                for (int i = 0; i < capacity / 2; i++)
                {
                    items[i] = Merge(items[2 * i], items[2 * i + 1]);
                }

                items.RemoveRange(capacity / 2, capacity / 2);
                stride *= 2;
            }

            items.Add(item);
        }

        seen++;
    }

    public T[] ToArray() => [.. items];

    private T Merge(T earlier, T later) => merge is null ? earlier : merge(earlier, later);
}
