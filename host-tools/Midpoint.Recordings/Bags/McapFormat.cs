namespace Midpoint.Recordings.Bags;

/// <summary>MCAP files. A record is an opcode, the length of its body, and the body.</summary>
internal sealed class McapFormat : BagFormat
{
    private const byte Footer = 2, Schema = 3, ChannelRecord = 4, Message = 5, Chunk = 6, MessageIndex = 7;

    private readonly Dictionary<long, string> _types = [];
    private readonly Dictionary<long, (long Schema, string Topic, string Encoding)> _channels = [];

    public override int MagicLength => 8;

    public override long? ScanRecord(FileStream file, long offset)
    {
        var record = new ByteReader(ReadAt(file, offset, 128));
        byte opcode = record.Byte();
        long length = record.Int64(), end = offset + record.Position + length;
        if (length < 0 || length > file.Length || end > file.Length || opcode == 0)
        {
            return long.MaxValue;
        }

        switch (opcode)
        {
            case Footer:
                return null;
            case Chunk:
                record.Take(16);
                var (size, checksum, compression, stored) = (record.Int64(), record.UInt32(), record.Text(), record.Int64());
                Segments.Add(new BagSegment(offset + record.Position, stored, size, compression) { Checksum = checksum });
                break;
            case MessageIndex:
                int channel = record.UInt16();
                if (record.UInt32() > 0)
                {
                    AddIndex(channel);
                }

                break;
            case Schema or ChannelRecord or Message:
                AddLoose(offset, end);
                break;
        }

        return end;
    }

    public override BagMessage? ReadRecord(ref ByteReader segment)
    {
        byte opcode = segment.Byte();
        var body = new ByteReader(segment.Take(segment.Int64()));
        switch (opcode)
        {
            case Schema:
                Define(_types, body.UInt16(), body.Text().Replace("/msg/", "/", StringComparison.Ordinal));
                break;
            case ChannelRecord:
                Define(_channels, body.UInt16(), (body.UInt16(), body.Text(), body.Text()));
                break;
            case Message:
                var (channel, _, logTimeNs, _) = (body.UInt16(), body.UInt32(), body.Int64(), body.Int64());
                return new BagMessage(channel, logTimeNs, segment.Position - body.Left, body.Left);
        }

        return null;
    }

    public override BagChannel? Channel(long id) =>
        _channels.TryGetValue(id, out var channel) && (channel.Schema == 0 || _types.ContainsKey(channel.Schema))
        ? new BagChannel(channel.Topic, _types.GetValueOrDefault(channel.Schema, ""), channel.Encoding)
        : null;
}
