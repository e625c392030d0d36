namespace Midpoint.Recordings.Streams;

internal static class Merging
{
    /// <summary>
    /// Interleaves ordered streams, giving each reading with its stream's index. At equal stamps the earlier stream is first.
    /// </summary>
    public static IEnumerable<(int Stream, Reading Reading)> ByTime(IReadOnlyList<IEnumerable<Reading>> streams)
    {
        IEnumerator<Reading>[] open = [.. streams.Select(stream => stream.GetEnumerator())];
        try
        {
            List<int> live = [.. Enumerable.Range(0, open.Length).Where(i => open[i].MoveNext())];
            while (live.Count > 0)
            {
                int first = live[0];
                foreach (int other in live)
                {
                    first = open[other].Current.TimeNs < open[first].Current.TimeNs ? other : first;
                }

                yield return (first, open[first].Current);
                if (!open[first].MoveNext())
                {
                    live.Remove(first);
                }
            }
        }
        finally
        {
            Array.ForEach(open, stream => stream.Dispose());
        }
    }
}
