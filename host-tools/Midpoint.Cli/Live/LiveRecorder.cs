using System.Buffers;
using System.Runtime.InteropServices;
using Midpoint.Recordings.Writing;
using Midpoint.Sensors;

namespace Midpoint.Cli.Live;

/// <summary>
/// Records what is fused beside the board's deltas. A measurement is accepted before it is fused, and written only afterwards:
/// writing then competes with no pose for a processor, and a frame's pixels can go back to their pool.
/// </summary>
internal sealed class LiveRecorder : IDisposable
{
    /// <summary>The measurements that may wait for the disk. So many more may be accepted as one delta lets through.</summary>
    private const int Capacity = 32;

    private readonly StoredPng png = new();
    private readonly Queue<Measurement> accepted = [];
    private readonly RecordingWriter writer;
    private readonly bool isLastUser;
    private readonly Outlet<Measurement> disk;

    /// <param name="isLastUser">Whether nothing else looks at a frame once it has been tracked.</param>
    public LiveRecorder(RecordingWriter writer, bool isLastUser, CancellationTokenSource stop)
    {
        (this.writer, this.isLastUser) = (writer, isLastUser);
        disk = new(Capacity, stop, Write, idle: writer.Flush);
    }

    /// <summary>The measurements that the disk could not take.</summary>
    public long Refused => disk.Refused;

    /// <summary>False if the disk is too far behind. The measurement must then not be fused.</summary>
    public bool TryAccept(Measurement measurement)
    {
        bool hasRoom = disk.AskForRoom();
        if (hasRoom)
        {
            accepted.Enqueue(measurement);
        }

        return hasRoom;
    }

    /// <summary>Has all written that was accepted before the first frame that is still to be tracked.</summary>
    /// <param name="trackedNs">The stamp of the last frame that was tracked.</param>
    public void Release(long trackedNs)
    {
        while (accepted.TryPeek(out Measurement? next) && (next is not ImageMeasurement || next.TimeNs <= trackedNs))
        {
            disk.Add(accepted.Dequeue());
        }
    }

    /// <summary>Writes the rest, and throws what went wrong.</summary>
    public void Finish()
    {
        Release(long.MaxValue);
        disk.Finish(Timeout.InfiniteTimeSpan);
    }

    /// <summary>After an error elsewhere, what was accepted is still written.</summary>
    public void Dispose()
    {
        Release(long.MaxValue);
        disk.Dispose();
        png.Dispose();
    }

    private void Write(Measurement measurement)
    {
        if (measurement is not ImageMeasurement { Content: GrayImage gray } image)
        {
            writer.Write(measurement);
            return;
        }

        writer.Write(image with { Content = png.Encode(gray) });
        if (isLastUser && MemoryMarshal.TryGetArray(gray.Pixels, out ArraySegment<byte> rented))
        {
            ArrayPool<byte>.Shared.Return(rented.Array!);
        }
    }
}
