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

    private readonly StoredPng _png = new();
    private readonly Queue<Measurement> _accepted = [];
    private readonly RecordingWriter _writer;
    private readonly bool _isLastUser;
    private readonly TimeSpan _diskPatience;
    private readonly BackgroundWriter<Measurement> _disk;

    /// <param name="isLastUser">Whether nothing else looks at a frame once it has been tracked.</param>
    public LiveRecorder(RecordingWriter writer, bool isLastUser, TimeSpan diskPatience, CancellationTokenSource stop)
    {
        (_writer, _isLastUser, _diskPatience) = (writer, isLastUser, diskPatience);
        _disk = new(Capacity, stop, Write, idle: writer.Flush);
    }

    /// <summary>The measurements that the disk could not take.</summary>
    public long Refused { get; private set; }

    /// <summary>False if the disk is too far behind. The measurement must then not be fused.</summary>
    public bool TryAccept(Measurement measurement)
    {
        bool hasRoom = _disk.WaitForRoom(_diskPatience);
        Refused += hasRoom ? 0 : 1;
        if (hasRoom)
        {
            _accepted.Enqueue(measurement);
        }

        return hasRoom;
    }

    /// <summary>Has all written that was accepted before the first frame that is still to be tracked.</summary>
    /// <param name="trackedNs">The stamp of the last frame that was tracked.</param>
    public void Release(long trackedNs)
    {
        while (_accepted.TryPeek(out Measurement? next) && (next is not ImageMeasurement || next.TimeNs <= trackedNs))
        {
            _disk.Add(_accepted.Dequeue());
        }
    }

    /// <summary>Writes the rest, and throws what went wrong.</summary>
    public void Finish()
    {
        Release(long.MaxValue);
        _disk.Finish(Timeout.InfiniteTimeSpan);
    }

    /// <summary>After an error elsewhere, what was accepted is still written.</summary>
    public void Dispose()
    {
        Release(long.MaxValue);
        _disk.Dispose();
        _png.Dispose();
    }

    private void Write(Measurement measurement)
    {
        if (measurement is not ImageMeasurement { Content: GrayImage gray } image)
        {
            _writer.Write(measurement);
            return;
        }

        _writer.Write(image with { Content = _png.Encode(gray) });
        if (_isLastUser && MemoryMarshal.TryGetArray(gray.Pixels, out ArraySegment<byte> rented))
        {
            ArrayPool<byte>.Shared.Return(rented.Array!);
        }
    }
}
