using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;
using Midpoint.Sensors;

namespace Midpoint.Cli.Live;

/// <summary>
/// Wraps grey pixels as a PNG without compression, in one reused buffer. Compressing a frame would take several times as long
/// as tracking and solving it, and a general encoder's garbage would stop the estimator for a collection every other frame.
/// </summary>
internal sealed class StoredPng : IDisposable
{
    private const byte BitDepth = 8, Greyscale = 0, Deflate = 0, AdaptiveFiltering = 0, NoInterlace = 0, NoFilter = 0;
    private const int WordSize = 4;

    private readonly MemoryStream _file = new();

    private static ReadOnlySpan<byte> Signature => [0x89, 0x50, 0x4E, 0x47, 0x0D, 0x0A, 0x1A, 0x0A];

    /// <summary>The result holds until the next call.</summary>
    public EncodedImage Encode(GrayImage image)
    {
        _file.SetLength(0);
        _file.Write(Signature);
        WriteChunk("IHDR"u8, () =>
        {
            WriteWord((uint)image.Width);
            WriteWord((uint)image.Height);
            _file.Write([BitDepth, Greyscale, Deflate, AdaptiveFiltering, NoInterlace]);
        });
        WriteChunk("IDAT"u8, () =>
        {
            using var rows = new ZLibStream(_file, CompressionLevel.NoCompression, leaveOpen: true);
            for (int row = 0; row < image.Height; row++)
            {
                rows.WriteByte(NoFilter);
                rows.Write(image.Pixels.Span.Slice(row * image.Width, image.Width));
            }
        });
        WriteChunk("IEND"u8, () => { });
        return new(_file.GetBuffer().AsMemory(0, (int)_file.Length), "a live frame");
    }

    public void Dispose() => _file.Dispose();

    /// <summary>A chunk is its content's length, its type, its content, and a checksum of the last two.</summary>
    private void WriteChunk(ReadOnlySpan<byte> type, Action writeContent)
    {
        int start = (int)_file.Length;
        WriteWord(0);
        _file.Write(type);
        writeContent();
        Span<byte> chunk = _file.GetBuffer().AsSpan(start..(int)_file.Length);
        BinaryPrimitives.WriteInt32BigEndian(chunk, chunk.Length - WordSize - type.Length);
        WriteWord(Crc32.HashToUInt32(chunk[WordSize..]));
    }

    private void WriteWord(uint value) => _file.Write([(byte)(value >> 24), (byte)(value >> 16), (byte)(value >> 8), (byte)value]);
}
