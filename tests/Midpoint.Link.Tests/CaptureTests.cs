using System.Buffers.Binary;
using Midpoint.Deltas;
using Midpoint.Geometry.Inertial;
using Midpoint.Sensors;
using static Midpoint.Link.Tests.ClockTests;

namespace Midpoint.Link.Tests;

public class CaptureTests
{
    private static readonly Crc32 Checksum = new();
    private static readonly string SamplePath =
        Path.Combine(Repository.Root, "tests", "Midpoint.Link.Tests", "Samples", "version-1.bin");

    [Fact]
    public void A_capture_of_version_1_stays_readable()
    {
        var findings = new List<Finding>();
        KnotDelta[] deltas = [.. CaptureReader.ReadDeltas(SamplePath, findings.Add).Select(measurement => measurement.Delta)];
        ImuCalibration imu = CaptureReader.ReadImu(SamplePath)!;
        var decoder = new BoardDecoder();
        var samples = new List<ImuSample>();
        decoder.SampleDecoded += samples.Add;
        byte[] bytes = File.ReadAllBytes(SamplePath);
        decoder.Feed(bytes, bytes.Length);
        decoder.Finish();

        // The sample was made from SimulatedLink.Reading, with the host's clock starting at 1,790,000,000 s.
        static ImuSample Truth(long hostNs) => SimulatedLink.Reading(hostNs - 1_790_000_000_000_000_000);
        var history = new InertialHistory();
        Array.ForEach(deltas, history.Add);
        Assert.Empty(findings);
        Assert.Equal((4, 200, 3.9e-3f, "MPU6050"),
            (deltas.Length, imu.RateHz, (float)imu.Noise.AccelerometerNoiseDensity, decoder.Status!.ChipName()));
        Assert.InRange(samples.Count, 80, 100);
        Assert.All(samples, sample => Assert.InRange((sample.Accelerometer - Truth(sample.TimeNs).Accelerometer).Length, 0, 0.01));
        Assert.All(samples[..80], sample =>
            Assert.InRange((history.AngularVelocityAt(sample.TimeNs) - Truth(sample.TimeNs).Gyroscope).Length, 0, 0.003));
        Assert.All(deltas,
            delta => Assert.Equal(3.9e-3 * 3.9e-3 * 0.0996, delta.Whole!.Covariance[ImuDelta.BetaRow * 16], tolerance: 2e-8));
    }

    [Fact]
    public void A_capture_cut_at_any_byte_keeps_every_complete_frame()
    {
        byte[] bytes = File.ReadAllBytes(SamplePath);
        int[] deltaEnds = [.. Frames(bytes).Where(frame => bytes[frame.Start.Value + 3] == (int)FrameType.Delta).Select(
            frame => frame.End.Value)];
        for (int length = 0; length <= bytes.Length; length++)
        {
            Assert.Equal(deltaEnds.Count(end => end <= length), Decode(bytes[..length], out _).Count);
        }
    }

    [Fact]
    public void A_plain_dump_with_repeated_and_swapped_frames_is_read_in_the_boards_time()
    {
        byte[] bytes = File.ReadAllBytes(SamplePath);
        byte[][] frames = [.. Frames(bytes).Select(frame => bytes[frame]).Where(frame => frame[3] == (int)FrameType.Delta)];
        List<KnotDelta> deltas = Decode(
            [.. "boot\r\n"u8, .. frames[0], .. frames[0], .. frames[2], .. frames[1], .. frames[3]], out LinkCounts counts);

        Assert.Equal((3, 1, 2, 6), (counts.Deltas, counts.LostDeltas, counts.RejectedFrames, counts.SkippedBytes));
        Assert.InRange(deltas[0].StartNs, 0, 1_000_000_000);
    }

    [Theory]
    [InlineData(false, "holds no delta")]
    [InlineData(true, "wire version 2")]
    public void A_file_of_no_frames_or_of_a_later_version_is_refused_by_name(bool isLater, string message)
    {
        using var folder = new ScratchFolder();
        byte[] bytes = File.ReadAllBytes(SamplePath);
        bytes[2] = 2;
        Reseal(bytes, Frames(bytes).First());
        File.WriteAllBytes(folder["deltas.bin"], isLater ? bytes : [.. "t,wx,wy,wz\n"u8]);

        InputException error = Assert.Throws<InputException>(() => CaptureReader.ReadDeltas(folder["deltas.bin"]).ToList());
        Assert.Contains(folder["deltas.bin"], error.Message);
        Assert.Contains(message, error.Message);
    }

    [Fact]
    public void Arbitrary_bytes_even_under_right_checksums_never_crash_the_decoder_or_disorder_its_deltas()
    {
        byte[] sample =
            new SimulatedLink(() => 500_000, true, 0).Capture(2.5, null, new BoardOptions { SendsSamples = true }.ToMessage());
        Range[] frames = [.. Frames(sample)];
        for (int seed = 0; seed < 1500; seed++)
        {
            var random = new Random(seed);
            byte[] bytes = [.. sample];
            for (int change = random.Next(1, 30); change > 0; change--)
            {
                // Anything but the sync, the version and the length; mostly near the front, where counts and times are.
                Range frame = frames[random.Next(frames.Length)];
                int at = random.Next(10) == 0 ? 3 : 6 + (random.Next(frame.End.Value - frame.Start.Value - 10) >> random.Next(4));
                bytes[frame.Start.Value + at] = (byte)(random.Next(256) >> random.Next(8));
                Reseal(bytes, frame);
            }

            random.NextBytes(bytes.AsSpan(random.Next(bytes.Length - 500), random.Next(500)));
            List<KnotDelta> deltas = Decode(bytes, out LinkCounts counts);

            Assert.All(deltas.Zip(deltas.Skip(1)), pair => Assert.True(pair.First.EndNs <= pair.Second.StartNs, $"seed {seed}"));
            Assert.All(deltas,
                delta => Assert.True(delta.Knots[^1].Motion.Alpha.IsFinite && delta.StartNs < delta.EndNs, $"seed {seed}"));
            Assert.Equal(deltas.Count, counts.Deltas);
        }
    }

    private static IEnumerable<Range> Frames(byte[] bytes)
    {
        for (int start = 0, end; start < bytes.Length; start = end)
        {
            end = start + 16 + BitConverter.ToUInt16(bytes, start + 4);
            yield return start..end;
        }
    }

    private static void Reseal(byte[] bytes, Range frame) => BinaryPrimitives.WriteInt32LittleEndian(
        bytes.AsSpan(frame.End.Value - 4), Checksum.Compute(bytes, frame.Start.Value, frame.End.Value - frame.Start.Value - 4));
}
