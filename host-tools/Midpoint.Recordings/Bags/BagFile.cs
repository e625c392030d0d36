using Midpoint.Recordings.Common;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Bags;

/// <summary>
/// One ROS 1 bag or MCAP file. It needs no summary at the end, so a file whose recorder was killed is read up to its last
/// whole chunk. Each topic is streamed by itself, and skips the chunks that the index says it is not in.
/// </summary>
internal sealed class BagFile
{
    /// <summary>A bag that is no larger once unpacked is kept in memory, and so unpacked only once for all topics.</summary>
    private const long SmallBagBytes = 16 * 1024 * 1024;

    private readonly string _path;
    private readonly BagFormat _format;
    private readonly FindingLog _log;
    private readonly Dictionary<long, BagChannel> _channels;
    private readonly Dictionary<long, byte[]>? _unpacked;

    public BagFile(string path, BagFormat format, FindingLog log)
    {
        (_path, _format, _log) = (path, format, log);
        using FileStream file = File.OpenRead(path);
        Scan(file);
        _unpacked = format.Segments.Sum(segment => segment.Size) <= SmallBagBytes ? [] : null;

        // A channel is defined where it first has a message, or else in the summary, or else anywhere before.
        byte[] buffer = [];
        bool IsUndefined(long id) => format.Channel(id) is null;
        foreach (BagSegment segment in format.Segments.OrderBy(segment => segment.IsChunk)
            .Where(segment => segment.Channels?.Any(IsUndefined) != false))
        {
            segment.Channels = [.. Messages(file, segment, ref buffer).Select(message => message.Channel)];
        }

        HashSet<long> used = [.. format.Segments.SelectMany(segment => segment.Channels!)];
        foreach (BagSegment segment in format.Segments.TakeWhile(_ => used.Any(IsUndefined)))
        {
            Messages(file, segment, ref buffer);
        }

        _channels = used.Where(id => !IsUndefined(id)).ToDictionary(id => id, id => format.Channel(id)!);
    }

    /// <summary>The channels that have messages.</summary>
    public IEnumerable<BagChannel> Channels => _channels.Values;

    /// <summary>A channel's messages in the order stored. Each one's bytes are valid until the next is read.</summary>
    public IEnumerable<(long LogTimeNs, ReadOnlyMemory<byte> Bytes)> Read(BagChannel channel)
    {
        HashSet<long> ids = [.. _channels.Where(entry => entry.Value == channel).Select(entry => entry.Key)];
        byte[] buffer = [];
        using FileStream file = File.OpenRead(_path);
        foreach (BagSegment segment in _format.Segments.Where(segment => segment.Channels!.Overlaps(ids)))
        {
            foreach (BagMessage message in Messages(file, segment, ref buffer).Where(message => ids.Contains(message.Channel)))
            {
                yield return (message.LogTimeNs, buffer.AsMemory(message.Start, message.Length));
            }
        }
    }

    private void Scan(FileStream file)
    {
        long offset = _format.MagicLength;
        try
        {
            while (offset < file.Length && _format.ScanRecord(file, offset) is long next)
            {
                offset = next <= file.Length ? next : throw new InvalidDataException();
            }
        }
        catch (InvalidDataException)
        {
            _log.Add("bag-damaged", Severity.Warning, _path, $"The file is cut short or damaged at byte {offset} of {file.Length}. "
                + "What comes before is used. Let the recorder close the file, and copy it whole.");

            // Its index may be incomplete.
            _format.Segments.LastOrDefault()?.Channels = null;
        }

        if (_format.Segments.Find(segment =>
            Math.Max((ulong)segment.Size, (ulong)segment.StoredSize) > Limits.BagChunkBytes) is { } large)
        {
            throw new InputException(
                _path, null, $"The chunk at byte {large.Offset} is larger than the limit of {Limits.BagChunkBytes >> 20} MB.",
                "Write the bag again with smaller chunks, as 'rosbag compress' and 'mcap compress' do.");
        }
    }

    /// <summary>Unpacks a segment into a buffer, and lists its messages. A damaged one is reported, and has none.</summary>
    private List<BagMessage> Messages(FileStream file, BagSegment segment, ref byte[] buffer)
    {
        var messages = new List<BagMessage>();
        try
        {
            lock (_format)
            {
                if (_unpacked?.GetValueOrDefault(segment.Offset) is { } known && known.Length == segment.Size)
                {
                    buffer = known;
                }
                else if (segment.Size > 0)
                {
                    buffer = _unpacked is null && buffer.Length >= segment.Size
                        ? buffer
                        : GC.AllocateUninitializedArray<byte>((int)segment.Size);
                    Decompression.Read(file, segment, new ArraySegment<byte>(buffer, 0, (int)segment.Size));
                    _unpacked?[segment.Offset] = buffer;
                }

                for (var reader = new ByteReader(buffer.AsSpan(0, (int)segment.Size)); reader.Left > 0;)
                {
                    if (_format.ReadRecord(ref reader) is { } message)
                    {
                        messages.Add(message);
                    }
                }
            }

            return messages;
        }
        catch (InvalidDataException error)
        {
            _log.Add("bag-damaged", Severity.Warning, _path,
                $"The chunk at byte {segment.Offset} is left out, as {error.Message}. Copy the file again.");
            return [];
        }
    }
}
