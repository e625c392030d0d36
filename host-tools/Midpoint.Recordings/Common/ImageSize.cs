using Midpoint.Sensors;
using Sdcb.SimdCodecs.Abstractions;
using Sdcb.SimdCodecs.Jpeg;
using Sdcb.SimdCodecs.Png;

namespace Midpoint.Recordings.Common;

/// <summary>Finds an image's size without decoding it.</summary>
internal static class ImageSize
{
    /// <summary>The bytes of a file that are searched. A JPEG's size may follow its thumbnails and colour profile.</summary>
    private const int HeaderBytes = 1 << 20;

    /// <summary>Null for an image that is missing or damaged.</summary>
    public static (int Width, int Height)? Of(ImageContent content) => content switch
    {
        GrayImage gray => (gray.Width, gray.Height),
        EncodedImage encoded => Of(encoded.Bytes.Span),
        ImageFile file when File.Exists(file.Path) => Of(Header(file.Path)),
        _ => null,
    };

    private static (int Width, int Height)? Of(ReadOnlySpan<byte> bytes)
    {
        bool isRead = JpegImageDecoder.CanDecode(bytes)
            ? JpegImageDecoder.TryReadInfo(bytes, out ImageInfo info)
            : PngImageDecoder.TryReadInfo(bytes, out info);
        return isRead ? (info.Width, info.Height) : null;
    }

    private static byte[] Header(string path)
    {
        using var reader = new BinaryReader(File.OpenRead(path));
        return reader.ReadBytes(HeaderBytes);
    }
}
