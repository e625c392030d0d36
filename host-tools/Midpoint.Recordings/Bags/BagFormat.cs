using Midpoint.Recordings.Common;

namespace Midpoint.Recordings.Bags;

/// <summary>A topic as one publisher wrote it.</summary>
/// <param name="Type">Such as <c>sensor_msgs/Imu</c>, for ROS 1 and 2 alike.</param>
/// <param name="Encoding"><c>ros1</c>, <c>cdr</c>, or something that is not read.</param>
internal sealed record BagChannel(string Topic, string Type, string Encoding);

/// <summary>A chunk, or a run of records outside any chunk.</summary>
/// <param name="Size">Its size once decompressed.</param>
internal sealed record BagSegment(long Offset, long StoredSize, long Size, string Compression)
{
    /// <summary>The channels with messages here; null until the index or a reading has shown them.</summary>
    public HashSet<long>? Channels { get; set; }

    /// <summary>The CRC-32 of the decompressed bytes; 0 for none.</summary>
    public long Checksum { get; init; }

    public bool IsChunk { get; init; } = true;
}

/// <summary>Where a message's bytes are in its segment.</summary>
internal readonly record struct BagMessage(long Channel, long LogTimeNs, int Start, int Length);

/// <summary>What differs between ROS 1 bags and MCAP. Malformed records throw <see cref="InvalidDataException"/>.</summary>
internal abstract class BagFormat
{
    private const int LooseSegmentBytes = 1024 * 1024;

    /// <summary>The segments found by <see cref="ScanRecord"/>, in the file's order.</summary>
    public List<BagSegment> Segments { get; } = [];

    /// <summary>The length of the bytes that open a file.</summary>
    public abstract int MagicLength { get; }

    /// <summary>Null for a file that is no bag.</summary>
    public static BagFormat? Of(string path)
    {
        using FileStream file = File.OpenRead(path);
        ReadOnlySpan<byte> head = ReadAt(file, 0, 16);
        return head.StartsWith("#ROSBAG V2.0\n"u8) ? new Ros1Format()
            : head is [0x89, .. var rest] && rest.StartsWith("MCAP0\r\n"u8) ? new McapFormat()
            : null;
    }

    /// <summary>Takes in the record at a place, without decompressing anything.</summary>
    /// <returns>Where the next record starts: past the file's end if this one is cut short, and null after the last.</returns>
    public abstract long? ScanRecord(FileStream file, long offset);

    /// <summary>Reads the next record of a segment. One that defines a channel is kept for <see cref="Channel"/>.</summary>
    public abstract BagMessage? ReadRecord(ref ByteReader segment);

    /// <summary>Null until its definition has been read.</summary>
    public abstract BagChannel? Channel(long id);

    protected static byte[] ReadAt(FileStream file, long offset, int count)
    {
        byte[] bytes = new byte[Math.Clamp(file.Length - offset, 0, count)];
        file.Position = Math.Min(offset, file.Length);
        file.ReadExactly(bytes);
        return bytes;
    }

    protected static void Define<T>(Dictionary<long, T> known, long id, T definition)
    {
        known[id] = known.Count < Limits.BagTopics
            ? definition
            : throw new InvalidDataException($"it passes the limit of {Limits.BagTopics} channels");
    }

    protected void AddLoose(long offset, long end)
    {
        if (Segments is [.., { IsChunk: false, Size: < LooseSegmentBytes } last] && last.Offset + last.Size == offset)
        {
            Segments.RemoveAt(Segments.Count - 1);
            offset = last.Offset;
        }

        Segments.Add(new BagSegment(offset, end - offset, end - offset, "") { IsChunk = false });
    }

    /// <summary>Notes an index record, which follows its chunk.</summary>
    protected void AddIndex(long channel)
    {
        if (Segments is [.., { IsChunk: true } chunk])
        {
            (chunk.Channels ??= []).Add(channel);
        }
    }
}
