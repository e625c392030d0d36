using System.Buffers.Binary;
using System.Text;
using Midpoint.Geometry;
using Midpoint.Recordings.Common;

namespace Midpoint.Recordings.Bags;

/// <summary>Reads the values of a record or a message. Reading past the end throws <see cref="InvalidDataException"/>.</summary>
internal ref struct ByteReader(ReadOnlySpan<byte> bytes)
{
    private readonly ReadOnlySpan<byte> _bytes = bytes;
    private bool _isAligned, _isBigEndian;

    public int Position { get; private set; }

    public readonly int Left => _bytes.Length - Position;

    /// <summary>
    /// A ROS 2 message: CDR, in which four opening bytes give the byte order and each value is aligned to its size.
    /// </summary>
    public static ByteReader ForCdr(ReadOnlySpan<byte> message) => message is [0, 0 or 1, _, _, ..]
        ? new ByteReader(message[4..]) { _isAligned = true, _isBigEndian = message[1] == 0 }
        : throw new InvalidDataException("it is not plain CDR");

    public ReadOnlySpan<byte> Take(long count)
    {
        ReadOnlySpan<byte> taken = count >= 0 && count <= Left
            ? _bytes.Slice(Position, (int)count)
            : throw new InvalidDataException("it ends too soon");
        Position += taken.Length;
        return taken;
    }

    public byte Byte() => Take(1)[0];

    public int UInt16() => _isBigEndian
        ? BinaryPrimitives.ReadUInt16BigEndian(Value(2))
        : BinaryPrimitives.ReadUInt16LittleEndian(Value(2));

    public long UInt32() => _isBigEndian
        ? BinaryPrimitives.ReadUInt32BigEndian(Value(4))
        : BinaryPrimitives.ReadUInt32LittleEndian(Value(4));

    public long Int64() => _isBigEndian
        ? BinaryPrimitives.ReadInt64BigEndian(Value(8))
        : BinaryPrimitives.ReadInt64LittleEndian(Value(8));

    public double Double() => BitConverter.Int64BitsToDouble(Int64());

    public Vector3D Vector() => new(Double(), Double(), Double());

    public Vector3D FiniteVector() =>
        Vector() is { Length: < Limits.Value } vector ? vector : throw new InvalidDataException("a value is not finite");

    public double[] Doubles(long count)
    {
        double[] values = count <= Left / 8 ? new double[count] : throw new InvalidDataException("it ends too soon");
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = Double();
        }

        return values;
    }

    /// <summary>Bytes that follow their count.</summary>
    public ReadOnlySpan<byte> Block() => Take(UInt32());

    public string Text() => Encoding.UTF8.GetString(Block().TrimEnd((byte)0));

    /// <summary>Seconds and nanoseconds, as ROS has them.</summary>
    public long Time() => UInt32() * Nanoseconds.PerSecond + UInt32();

    private ReadOnlySpan<byte> Value(int size)
    {
        Take(_isAligned ? -Position & (size - 1) : 0);
        return Take(size);
    }
}
