using Midpoint.Deltas;

namespace Midpoint.Link.Decoding;

/// <summary>Drives a <see cref="FrameReader"/> over bytes of any length.</summary>
internal static class FrameStream
{
    /// <param name="isFinal">No more bytes follow these.</param>
    public static void Feed(this FrameReader reader, byte[] bytes, int count, bool isFinal, Action onFrame)
    {
        int done = 0;
        do
        {
            done += reader.Append(bytes, done, count - done);
            while (reader.Next(isFinal && done == count))
            {
                onFrame();
            }
        }
        while (done < count);
    }
}
