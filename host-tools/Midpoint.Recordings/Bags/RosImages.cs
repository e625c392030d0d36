using System.Numerics;
using Midpoint.Recordings.Common;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Bags;

/// <summary>Turns the pixels of a <c>sensor_msgs/Image</c> to grey.</summary>
internal static class RosImages
{
    /// <summary>Reads what follows the message's header.</summary>
    public static GrayImage Read(ref ByteReader message, string origin)
    {
        var (height, width, encoding, isBigEndian, step) =
            (message.UInt32(), message.UInt32(), message.Text(), message.Byte() != 0, message.UInt32());
        ReadOnlySpan<byte> data = message.Block();
        if (Math.Max(width, height) > Limits.ImageSide)
        {
            throw new InputException(origin, null,
                $"An image of {width}x{height} passes the limit of {Limits.ImageSide} pixels a side.", "Record smaller ones.");
        }

        // Where in a pixel's bytes its red, green and blue are. All three are the same for a pixel that has its brightness.
        var (size, red, green, blue) = encoding.ToLowerInvariant() switch
        {
            "mono8" or "8uc1" or "bayer_rggb8" or "bayer_bggr8" or "bayer_gbrg8" or "bayer_grbg8" => (1, 0, 0, 0),
            "rgb8" => (3, 0, 1, 2),
            "bgr8" or "8uc3" => (3, 2, 1, 0),
            "rgba8" => (4, 0, 1, 2),
            "bgra8" or "8uc4" => (4, 2, 1, 0),
            "yuv422" or "uyvy" => (2, 1, 1, 1),
            "yuv422_yuy2" or "yuyv" => (2, 0, 0, 0),
            "mono16" or "16uc1" => (2, -1, -1, -1),
            _ => throw new InputException(origin, null, $"The image encoding {Wording.Quote(encoding)} is not supported.",
                "Record mono8, mono16, rgb8, bgr8, YUV 4:2:2 or 8-bit Bayer images, or choose another topic with --topic."),
        };
        if (width * height == 0 || step < width * size || data.Length < step * (height - 1) + width * size)
        {
            throw new InvalidDataException("its pixels do not fill its size");
        }

        var image = new Layout((int)width, (int)height, (int)Math.Min(step, data.Length));
        byte[] pixels = red < 0 ? FromDeep(data, image, isBigEndian) : FromChannels(data, image, size, red, green, blue);
        if (encoding.StartsWith("bayer", StringComparison.OrdinalIgnoreCase))
        {
            pixels = WithoutMosaic(pixels, image);
        }

        return new GrayImage(image.Width, image.Height, pixels);
    }

    private static byte[] FromChannels(ReadOnlySpan<byte> data, Layout image, int size, int red, int green, int blue)
    {
        byte[] pixels = new byte[image.Width * image.Height];
        for (int y = 0; y < image.Height; y++)
        {
            ReadOnlySpan<byte> source = data.Slice(y * image.Step, image.Width * size);
            Span<byte> row = pixels.AsSpan(y * image.Width, image.Width);
            if (size == 1)
            {
                source.CopyTo(row);
                continue;
            }

            for (int x = 0, at = 0; x < row.Length; x++, at += size)
            {
                row[x] = (byte)((77 * source[at + red] + 150 * source[at + green] + 29 * source[at + blue] + 128) >> 8);
            }
        }

        return pixels;
    }

    /// <summary>Keeps the upper 8 of the 10, 12, 14 or 16 bits that the image uses.</summary>
    private static byte[] FromDeep(ReadOnlySpan<byte> data, Layout image, bool isBigEndian)
    {
        ushort[] values = new ushort[image.Width * image.Height];
        int high = isBigEndian ? 0 : 1;
        for (int i = 0; i < values.Length; i++)
        {
            int at = i / image.Width * image.Step + i % image.Width * 2;
            values[i] = (ushort)(data[at + high] << 8 | data[at + 1 - high]);
        }

        int shift = Math.Max(2, (BitOperations.Log2(values.Max()) + 2 & ~1) - 8);
        return Array.ConvertAll(values, value => (byte)(value >> shift));
    }

    /// <summary>
    /// The 1-2-1 filter weighs red, green and blue as 1:2:1 at every pixel, whatever the pattern, and shifts nothing.
    /// </summary>
    private static byte[] WithoutMosaic(byte[] mosaic, Layout image)
    {
        static int Mirror(int at, int count) => Math.Clamp(at < 0 ? 1 : at < count ? at : count - 2, 0, count - 1);
        byte[] pixels = new byte[mosaic.Length];
        for (int y = 0; y < image.Height; y++)
        {
            for (int x = 0; x < image.Width; x++)
            {
                int Row(int row) => mosaic[row * image.Width + Mirror(x - 1, image.Width)] + 2 * mosaic[row * image.Width + x]
                    + mosaic[row * image.Width + Mirror(x + 1, image.Width)];
                pixels[y * image.Width + x] =
                    (byte)((Row(Mirror(y - 1, image.Height)) + 2 * Row(y) + Row(Mirror(y + 1, image.Height)) + 8) >> 4);
            }
        }

        return pixels;
    }

    private readonly record struct Layout(int Width, int Height, int Step);
}
