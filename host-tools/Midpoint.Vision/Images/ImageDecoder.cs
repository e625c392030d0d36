using System.Buffers;
using System.Numerics;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;
using Midpoint.Sensors;
using Sdcb.SimdCodecs.Abstractions;
using Sdcb.SimdCodecs.Jpeg;
using Sdcb.SimdCodecs.Png;

namespace Midpoint.Vision;

/// <summary>Decodes PNG and JPEG images to grey, into the caller's memory. Any thread may call it.</summary>
public static class ImageDecoder
{
    /// <summary>The most pixels that an image may have.</summary>
    public const int LargestArea = 1 << 26;

    private const string Replace = "Copy or export the image again, or remove its row from the camera's data.csv.";

    /// <summary>
    /// The pixels of one camera's image. Colour becomes brightness. A 16-bit image keeps the top eight of the 8, 10, 12, 14
    /// or 16 bits that it uses. Pixels that are decoded already are returned as they are.
    /// </summary>
    /// <param name="buffer">Width × height bytes that the result may refer to; allocated when null.</param>
    /// <exception cref="InputException">The image is missing, damaged, or not of the camera's size.</exception>
    public static GrayImage Decode(ImageContent content, CameraIntrinsics camera, byte[]? buffer = null)
    {
        switch (content)
        {
            case ImageFile file:
                return DecodeFile(file.Path, camera, buffer);
            case EncodedImage encoded:
                return Decode(encoded.Bytes.Span, encoded.Origin, camera, buffer);
            default:
                var image = (GrayImage)content;
                CheckSize(image.Width, image.Height, "A camera's frame", camera);
                return image.Pixels.Length >= image.Width * image.Height
                    ? image
                    : throw new InputException(
                        $"A frame of {image.Width}x{image.Height} pixels has only {image.Pixels.Length} bytes. " +
                        "Give one byte for each pixel.");
        }
    }

    private static GrayImage DecodeFile(string path, CameraIntrinsics camera, byte[]? buffer)
    {
        byte[]? bytes = null;
        try
        {
            using SafeFileHandle file = File.OpenHandle(path);
            long length = RandomAccess.GetLength(file);
            if (length > 16L * LargestArea)
            {
                throw new InputException(path, null, $"At {length >> 20} MB the file is too large to be an image.", Replace);
            }

            bytes = ArrayPool<byte>.Shared.Rent((int)length);
            int filled = 0;
            while (filled < length && RandomAccess.Read(file, bytes.AsSpan(filled), filled) is > 0 and int count)
            {
                filled += count;
            }

            // The decoder fills in a JPEG's last few blocks without a word. A whole file has an end marker after its scan.
            ReadOnlySpan<byte> whole = bytes.AsSpan(0, filled), scan = [0xFF, 0xDA], end = [0xFF, 0xD9];
            return JpegImageDecoder.CanDecode(whole) && whole.LastIndexOf(end) <= whole.IndexOf(scan)
                ? throw new InputException(path, null, "The JPEG image is cut short.", Replace)
                : Decode(whole, path, camera, buffer);
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new InputException(path, null, "The image does not exist.", Replace);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or NotSupportedException)
        {
            throw new InputException(path, null, $"The image cannot be read: {error.Message}", Replace);
        }
        finally
        {
            if (bytes is not null)
            {
                ArrayPool<byte>.Shared.Return(bytes);
            }
        }
    }

    private static GrayImage Decode(ReadOnlySpan<byte> bytes, string origin, CameraIntrinsics camera, byte[]? buffer)
    {
        bool jpeg = JpegImageDecoder.CanDecode(bytes);
        if (!jpeg && !PngImageDecoder.CanDecode(bytes))
        {
            throw new InputException(
                origin, null, bytes.IsEmpty ? "The image is empty." : "This is neither PNG nor JPEG.", Replace);
        }

        if (jpeg ? JpegImageDecoder.TryReadInfo(bytes, out ImageInfo info) : PngImageDecoder.TryReadInfo(bytes, out info))
        {
            CheckSize(info.Width, info.Height, origin, camera);
            int area = info.Width * info.Height;
            Memory<byte> pixels = (buffer ?? new byte[area]).AsMemory(0, area);
            if (jpeg ? JpegImageDecoder.TryDecodeInto(bytes, pixels.Span, 0, PixelFormat.Gray8)
                : info.BitDepth > 8 ? TryDecodeDeepPng(bytes, pixels.Span)
                : PngImageDecoder.TryDecodeInto(bytes, pixels.Span, 0, PixelFormat.Gray8))
            {
                return new GrayImage(info.Width, info.Height, pixels);
            }
        }

        throw new InputException(origin, null, $"The {(jpeg ? "JPEG" : "PNG")} image is damaged or cut short.", Replace);
    }

    /// <summary>Cameras of 10 or 12 bits often fill only the low end of 16, which would otherwise decode as black.</summary>
    private static bool TryDecodeDeepPng(ReadOnlySpan<byte> bytes, Span<byte> pixels)
    {
        using IMemoryOwner<byte> memory = MemoryPool<byte>.Shared.Rent(2 * pixels.Length);
        Span<byte> raw = memory.Memory.Span[..(2 * pixels.Length)];
        if (!PngImageDecoder.TryDecodeInto(bytes, raw, 0, PixelFormat.Gray16))
        {
            return false;
        }

        ReadOnlySpan<ushort> deep = MemoryMarshal.Cast<byte, ushort>(raw);
        uint used = byte.MaxValue;
        foreach (ushort value in deep)
        {
            used |= value;
        }

        // The bits in use, rounded up to an even number, less the eight that are kept.
        int shift = (BitOperations.Log2(used) - 6) & ~1;
        for (int i = 0; i < pixels.Length; i++)
        {
            pixels[i] = (byte)(deep[i] >> shift);
        }

        return true;
    }

    private static void CheckSize(int width, int height, string origin, CameraIntrinsics camera)
    {
        if (width != camera.Width || height != camera.Height)
        {
            throw new InputException(
                origin, null, $"The image is {width}x{height}, but the camera is calibrated for {camera.Width}x{camera.Height}.",
                "Use the calibration that belongs to these images, or scale its resolution and intrinsics to match.")
            { Code = "image-size" };
        }

        if ((long)width * height > LargestArea)
        {
            throw new InputException(
                origin, null, $"An image of {width}x{height} has over {LargestArea >> 20} megapixels.", "Scale the images down.");
        }
    }
}
