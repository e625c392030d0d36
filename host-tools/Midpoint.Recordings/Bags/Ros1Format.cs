using System.Text;

namespace Midpoint.Recordings.Bags;

/// <summary>ROS 1 bags, version 2.0. A record is a header of name=value fields and a body, each after its length.</summary>
internal sealed class Ros1Format : BagFormat
{
    private const byte Message = 2, Index = 4, Chunk = 5, Connection = 7;
    private const int LongestHeader = 64 * 1024;

    private readonly Dictionary<long, BagChannel> _channels = [];

    public override int MagicLength => 13;

    public override long? ScanRecord(FileStream file, long offset)
    {
        long length = new ByteReader(ReadAt(file, offset, 4)).UInt32();
        var record = new ByteReader(ReadAt(file, offset, (int)Math.Min(length, LongestHeader) + 8));
        ReadOnlySpan<byte> header = record.Block();
        long size = record.UInt32(), body = offset + record.Position;
        switch (body + size > file.Length ? 0 : Field(header, "op="u8).Byte())
        {
            case Chunk:
                ByteReader compression = Field(header, "compression="u8);
                Segments.Add(new BagSegment(
                    body, size, Field(header, "size="u8).UInt32(), Encoding.UTF8.GetString(compression.Take(compression.Left))));
                break;
            case Index:
                AddIndex(Field(header, "conn="u8).UInt32());
                break;
            case Message or Connection:
                // The last chunk of a bag that was not closed has size 0, so its records come here.
                AddLoose(offset, body + size);
                break;
        }

        return body + size;
    }

    public override BagMessage? ReadRecord(ref ByteReader segment)
    {
        ReadOnlySpan<byte> header = segment.Block(), body = segment.Block();
        switch (Field(header, "op="u8).Byte())
        {
            case Message:
                return new BagMessage(Field(header, "conn="u8).UInt32(), Field(header, "time="u8).Time(),
                    segment.Position - body.Length, body.Length);
            case Connection:
                ByteReader topic = Field(header, "topic="u8), type = Field(body, "type="u8);
                Define(_channels, Field(header, "conn="u8).UInt32(),
                    new BagChannel(Encoding.UTF8.GetString(topic.Take(topic.Left)),
                        Encoding.UTF8.GetString(type.Take(type.Left)), "ros1"));
                break;
        }

        return null;
    }

    public override BagChannel? Channel(long id) => _channels.GetValueOrDefault(id);

    private static ByteReader Field(ReadOnlySpan<byte> fields, scoped ReadOnlySpan<byte> name)
    {
        for (var reader = new ByteReader(fields); reader.Left > 0;)
        {
            ReadOnlySpan<byte> field = reader.Block();
            if (field.StartsWith(name))
            {
                return new ByteReader(field[name.Length..]);
            }
        }

        throw new InvalidDataException("a record lacks a field");
    }
}
