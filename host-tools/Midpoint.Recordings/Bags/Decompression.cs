using System.Runtime.CompilerServices;
using ICSharpCode.SharpZipLib.BZip2;
using ICSharpCode.SharpZipLib.Checksum;
using K4os.Compression.LZ4.Streams;
using Midpoint.Recordings.Common;

namespace Midpoint.Recordings.Bags;

/// <summary>Unpacks a bag's segments. Each library has a method of its own, so that only the one in use is loaded.</summary>
internal static class Decompression
{
    /// <exception cref="InvalidDataException">The segment is damaged, or packed in an unknown way.</exception>
    public static void Read(FileStream file, BagSegment segment, ArraySegment<byte> target)
    {
        file.Position = segment.Offset;
        try
        {
            if (segment.Compression is "" or "none")
            {
                file.ReadExactly(segment.StoredSize == segment.Size
                    ? target
                    : throw new InvalidDataException("its sizes disagree"));
            }
            else
            {
                byte[] stored = new byte[segment.StoredSize];
                file.ReadExactly(stored);
                using Stream stream = segment.Compression switch
                {
                    "bz2" => Bzip2(new MemoryStream(stored)),
                    "lz4" => Lz4(new MemoryStream(stored)),
                    "zstd" => Zstandard(new MemoryStream(stored)),
                    var other => throw new InvalidDataException($"the compression {Wording.Quote(other)} is not known"),
                };
                stream.ReadExactly(target);
            }
        }
        catch (Exception error) when (error is not (InvalidDataException or OutOfMemoryException))
        {
            // On damaged input the libraries throw anything from their own types to IndexOutOfRangeException.
            throw new InvalidDataException("it does not decompress", error);
        }

        if (segment.Checksum != 0 && Checksum(target) != segment.Checksum)
        {
            throw new InvalidDataException("its checksum is wrong");
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static long Checksum(ArraySegment<byte> bytes)
    {
        var checksum = new Crc32();
        checksum.Update(bytes);
        return checksum.Value;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static BZip2InputStream Bzip2(Stream stored) => new(stored);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static LZ4DecoderStream Lz4(Stream stored) => LZ4Stream.Decode(stored);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static ZstdSharp.DecompressionStream Zstandard(Stream stored) => new(stored);
}
