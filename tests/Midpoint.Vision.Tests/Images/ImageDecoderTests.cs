using System.Buffers.Binary;
using System.IO.Compression;
using Midpoint.Sensors;
using StbImageWriteSharp;

namespace Midpoint.Vision.Tests;

public class ImageDecoderTests
{
    private const int Width = 61, Height = 50;
    private static readonly CameraIntrinsics Camera = new(LensModel.Pinhole, Width, Height, 50, 50, 30, 25);
    private static readonly byte[] Ramp = [.. Enumerable.Range(0, Width * Height).Select(i => (byte)(3 * (i % Width) + i / Width))];

    [Theory]
    [InlineData(false, 1, 0)]
    [InlineData(false, 3, 0)]
    [InlineData(true, 1, 2)]
    [InlineData(true, 3, 2)]
    public void Grey_and_colour_files_give_their_brightness(bool jpeg, int channels, int tolerance)
    {
        using var folder = new ScratchFolder();
        File.WriteAllBytes(folder["image"], Encode(jpeg, channels));
        GrayImage image = ImageDecoder.Decode(new ImageFile(folder["image"]), Camera);
        Assert.Equal((Width, Height), (image.Width, image.Height));
        Assert.InRange(image.Pixels.ToArray().Zip(Ramp).Max(pair => Math.Abs(pair.First - pair.Second)), 0, tolerance);
    }

    [Theory]
    [InlineData(10)]
    [InlineData(12)]
    [InlineData(16)]
    public void A_deep_image_keeps_the_top_of_the_bits_that_it_uses(int bits)
    {
        byte[] rows = [.. Ramp.Chunk(Width).SelectMany(
            row => row.Select(p => p << (bits - 8)).SelectMany(p => new[] { (byte)(p >> 8), (byte)p }).Prepend((byte)0))];
        Assert.Equal(Ramp, Decode(DeepPng(Width, Height, rows)).Pixels.ToArray());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_file_cut_short_is_named(bool jpeg)
    {
        using var folder = new ScratchFolder();
        byte[] whole = Encode(jpeg, 1);
        foreach (int length in (int[])[0, 1, 9, 30, whole.Length / 2, whole.Length - 30])
        {
            File.WriteAllBytes(folder["cut"], whole[..length]);
            Assert.StartsWith(folder["cut"],
                Assert.Throws<InputException>(() => ImageDecoder.Decode(new ImageFile(folder["cut"]), Camera)).Message);
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Damage_anywhere_gives_an_image_or_an_input_error(bool jpeg)
    {
        var random = new Random(1);
        byte[] whole = Encode(jpeg, 3);
        int refused = 0;
        for (int trial = 0; trial < 1500; trial++)
        {
            byte[] damaged = [.. whole];
            damaged[trial % whole.Length] ^= (byte)random.Next(1, 256);
            Exception? error = Record.Exception(() => Decode(damaged));
            Assert.True(error is null or InputException, $"Byte {trial % whole.Length}: {error}");
            refused += error is null ? 0 : 1;
        }

        Assert.InRange(refused, 50, 1500);
    }

    [Fact]
    public void A_wrong_or_absurd_size_is_refused_before_decoding()
    {
        var error = Assert.Throws<InputException>(
            () => ImageDecoder.Decode(new EncodedImage(Encode(false, 1), "a"), Camera with { Width = 60 }));
        Assert.Equal("image-size", error.Code);
        Assert.Contains("61x50", error.Message);
        var huge = new EncodedImage(DeepPng(20_000, 20_000, [0]), "a");
        Assert.Throws<InputException>(() => ImageDecoder.Decode(huge, Camera));
        Assert.Throws<InputException>(() => ImageDecoder.Decode(huge, Camera with { Width = 20_000, Height = 20_000 }));
        Assert.Throws<InputException>(() => ImageDecoder.Decode(new GrayImage(Width, Height, new byte[9]), Camera));
    }

    [Fact]
    public void A_missing_file_or_a_folder_is_an_input_error()
    {
        using var folder = new ScratchFolder();
        Assert.Contains("does not exist",
            Assert.Throws<InputException>(() => ImageDecoder.Decode(new ImageFile(folder["none"]), Camera)).Message);
        Assert.Throws<InputException>(() => ImageDecoder.Decode(new ImageFile(folder.Path), Camera));
    }

    private static GrayImage Decode(byte[] bytes) => ImageDecoder.Decode(new EncodedImage(bytes, "the origin"), Camera);

    private static byte[] Encode(bool jpeg, int channels)
    {
        byte[] pixels = [.. Ramp.SelectMany(value => Enumerable.Repeat(value, channels))];
        ColorComponents components = channels == 1 ? ColorComponents.Grey : ColorComponents.RedGreenBlue;
        using var stream = new MemoryStream();
        if (jpeg)
        {
            new ImageWriter().WriteJpg(pixels, Width, Height, components, stream, 95);
        }
        else
        {
            new ImageWriter().WritePng(pixels, Width, Height, components, stream);
        }

        return stream.ToArray();
    }

    private static byte[] DeepPng(int width, int height, byte[] rows)
    {
        static byte[] Number(int value) => BitConverter.GetBytes(BinaryPrimitives.ReverseEndianness(value));
        static uint Step(uint crc, byte next) =>
            Enumerable.Range(0, 8).Aggregate(crc ^ next, (c, _) => (c >> 1) ^ (c % 2 * 0xEDB88320));
        static byte[] Chunk(byte[] body) =>
            [.. Number(body.Length - 4), .. body, .. Number((int)~body.Aggregate(uint.MaxValue, Step))];
        using var packed = new MemoryStream();
        using (var zlib = new ZLibStream(packed, CompressionLevel.Fastest, leaveOpen: true))
        {
            zlib.Write(rows);
        }

        return
        [
            0x89, .. "PNG\r\n\x1a\n"u8, .. Chunk([.. "IHDR"u8, .. Number(width), .. Number(height), 16, 0, 0, 0, 0]),
            .. Chunk([.. "IDAT"u8, .. packed.ToArray()]), .. Chunk([.. "IEND"u8]),
        ];
    }
}
