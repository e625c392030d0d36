using System.Buffers.Binary;
using System.IO.Compression;

namespace Midpoint.Deltas.Tests;

public class FrameTests
{
    private readonly FrameWriter _writer = new(new Crc32(), session: -2);

    [Fact]
    public void A_frame_is_laid_out_as_documented_and_ends_in_the_crc_of_zlib()
    {
        _writer.Begin(FrameType.Ping);
        _writer.WriteLong(0x0807060504030201);
        byte[] frame = _writer.Buffer[.._writer.End()];

        // A gzip stream ends with the CRC-32 of its content, and the content's length.
        using var zipped = new MemoryStream();
        using (var zipper = new GZipStream(zipped, CompressionLevel.Fastest))
        {
            zipper.Write(frame.AsSpan(..^4));
        }

        Assert.Equal("A54D011208000000FEFFFFFF0102030405060708", Convert.ToHexString(frame[..^4]));
        Assert.Equal(zipped.ToArray()[^8..^4], frame[^4..]);
    }

    [Fact]
    public void Any_float_travels_exactly_and_any_short_float_to_a_part_in_256()
    {
        var random = new Random(1);
        float[] sent = new float[100], exact = new float[100], rounded = new float[100];
        for (int trial = 0; trial < 300; trial++)
        {
            for (int i = 0; i < sent.Length; i++)
            {
                // Exponents from subnormal to 2^100.
                sent[i] = i == 0 ? 0 : BitConverter.Int32BitsToSingle(random.Next(227 << 23)) * (i % 2 * 2 - 1);
            }

            _writer.Begin(FrameType.Bias);
            _writer.WriteFloats(sent, sent.Length);
            _writer.WriteShortFloats(sent, sent.Length);
            var reader = new FrameReader(new Crc32(), Frame.LongestSize);
            reader.Append(_writer.Buffer, 0, _writer.End());

            Assert.True(reader.Next(false) && reader.ReadFloats(exact, 100, float.MaxValue)
                && reader.ReadShortFloats(rounded, 100, float.MaxValue));
            Assert.All(sent, (value, i) => Assert.Equal(value, exact[i], tolerance: 2e-30f));
            Assert.All(sent, (value, i) => Assert.Equal(value, rounded[i], tolerance: Math.Abs(value) / 256 + 2e-30f));
        }
    }

    [Fact]
    public void Every_frame_is_found_among_any_garbage_however_the_bytes_are_divided()
    {
        for (int seed = 0; seed < 200; seed++)
        {
            var random = new Random(seed);
            var stream = new List<byte>();
            var sent = new List<byte[]>();
            for (int i = 0; i < 20; i++)
            {
                stream.AddRange(Garbage(random));
                sent.Add(RandomFrame(random));
                stream.AddRange(sent[^1]);
            }

            (List<byte[]> found, long skipped) = ReadAll([.. stream], random);

            Assert.Equal(sent, found);
            Assert.Equal(stream.Count - sent.Sum(frame => frame.Length), skipped);
        }
    }

    [Fact]
    public void No_single_changed_bit_gets_through()
    {
        var random = new Random(1);
        byte[] frame = RandomFrame(random);
        for (int bit = 0; bit < frame.Length * 8; bit++)
        {
            byte[] changed = [.. frame];
            changed[bit / 8] ^= (byte)(1 << (bit % 8));
            Assert.Empty(ReadAll(changed, random).Frames);
        }
    }

    private static (List<byte[]> Frames, long Skipped) ReadAll(byte[] stream, Random random)
    {
        var reader = new FrameReader(new Crc32(), Frame.LongestSize);
        var frames = new List<byte[]>();
        byte[] copy = new byte[Frame.LongestSize];
        for (int done = 0; done < stream.Length;)
        {
            done += reader.Append(stream, done, Math.Min(random.Next(1, 2000) >> random.Next(10), stream.Length - done));
            while (reader.Next(isFinal: done == stream.Length))
            {
                frames.Add(copy[..reader.CopyTo(copy, 0)]);
            }
        }

        return (frames, reader.SkippedBytes);
    }

    private byte[] RandomFrame(Random random)
    {
        _writer.Begin((FrameType)random.Next(256));
        for (int words = random.Next(253); words > 0; words--)
        {
            _writer.Write(random.Next());
        }

        return _writer.Buffer[.._writer.End()];
    }

    /// <summary>Nothing, noise, a frame cut short, or the header of a long frame that never comes.</summary>
    private byte[] Garbage(Random random)
    {
        byte[] noise = new byte[random.Next(6, 300)];
        random.NextBytes(noise);
        switch (random.Next(4))
        {
            case 0:
                return [];
            case 1:
                return RandomFrame(random)[..^random.Next(4, 16)];
            case 2:
                BinaryPrimitives.WriteInt32LittleEndian(noise, 0x01014DA5);
                BinaryPrimitives.WriteInt16LittleEndian(noise.AsSpan(4), 1000);
                return noise;
            default:
                return noise;
        }
    }
}
