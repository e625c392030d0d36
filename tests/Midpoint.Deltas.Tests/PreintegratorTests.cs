using System.Buffers.Binary;
using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Link;
using Midpoint.Tests.Oracles;
using static Midpoint.Tests.Oracles.DeltaChecks;

namespace Midpoint.Deltas.Tests;

public class PreintegratorTests
{
    private const double RatePerCount = 250 * Math.PI / 180 / 32768, ForcePerCount = 2 * 9.80665 / 32768;

    private static readonly SampleFormat Format =
        new(gyroscopeFirst: true, bigEndian: false) { GyroscopeRange = 250, AccelerometerRange = 2 };
    private static readonly ImuNoise Noise = new(4e-3, 0, 3e-3, 0);

    private readonly Preintegrator _preintegrator = new();
    private readonly FrameWriter _writer = new(new Crc32(), 0);
    private readonly FrameReader _reader = new(new Crc32(), Frame.LongestSize);

    [Theory]
    [InlineData(20, 5, 0.015)]
    [InlineData(10, 3, 0.03)]
    [InlineData(50, 5, 0.04)]
    public void Agrees_with_the_textbook_recursion_once_its_factor_of_two_is_allowed_for(int periods, int perKnot, double share)
    {
        ImuSample[] samples = Quantised(Samples(periods));
        KnotDelta ours = ThroughWire(Integrate(samples, Bias, perKnot));
        var textbook = new ImuDelta();
        foreach (Knot knot in ours.Knots)
        {
            new TextbookRecursion().Integrate(
                samples.AsSpan(0, (int)(knot.TimeNs / PeriodNs) + 1), Bias, Noise, whiteFactor: 2, textbook);
            AssertSameMotion(textbook.Motion, knot.Motion, 3e-6);
        }

        AssertSameJacobians(textbook, ours.Whole!, share);
        AssertSameCovariance(textbook, ours.Whole!, share, size: 9);
    }

    [Fact]
    public void Jacobians_agree_with_finite_differences() => AssertSameJacobians(
        FiniteDifferences(bias => Motion(Samples(20), bias), 0.05), ThroughWire(Integrate(Samples(20), Bias)).Whole!, 0.015);

    [Fact]
    public void Covariance_agrees_with_monte_carlo() => AssertSameCovariance(
        MonteCarlo(Samples(40), Noise, samples => Motion(samples, Bias)),
        ThroughWire(Integrate(Samples(40), Bias)).Whole!, 0.1, size: 9);

    [Fact]
    public void A_delta_closed_after_any_sample_has_a_positive_definite_covariance()
    {
        for (int periods = 1; periods <= 20; periods++)
        {
            DeltaMessage message = Integrate(Samples(periods), Bias, noise: [1.7e-4f, 2e-5f, 2e-3f, 3e-3f]);

            Assert.Equal(periods * 5000, message.DurationUs);
            AssertPositiveDefinite(ThroughWire(message).Whole!);
        }
    }

    [Fact]
    public void Neither_byte_order_nor_the_size_of_the_batches_changes_a_bit()
    {
        byte[] bytes = Fifo(Samples(20));
        float[] expected = [.. Integrate(Samples(20), default).Knots];
        byte[] swapped = [.. bytes.Select((_, i) => bytes[i / 12 * 12 + ((i + 6) % 12 ^ 1)])];
        for (int batch = 1; batch < 9; batch++)
        {
            _preintegrator.Restart(
                new(gyroscopeFirst: false, bigEndian: true) { GyroscopeRange = 250, AccelerometerRange = 2 }, null);
            _preintegrator.Begin(0, (int)PeriodNs, 20, 5);
            for (int done = 0; done < 21;)
            {
                done += _preintegrator.Add(swapped, done * 12, batch);
            }

            Assert.Equal(expected, _preintegrator.Close(null).Knots);
        }
    }

    [Fact]
    public void The_bow_lets_the_host_follow_vibration_between_knots()
    {
        ImuSample[] samples = Quantised(
            Samples(20).Select(s =>
                s with { Gyroscope = s.Gyroscope / 2 + Vector3D.UnitX * (0.05 * Math.Sin(s.TimeNs * 1e-9 * Math.Tau * 25)) }));
        KnotDelta bowed = ThroughWire(Integrate(samples, default));
        double Error(KnotDelta delta)
        {
            var history = new InertialHistory();
            history.Add(delta);
            return samples.Max(s =>
                (history.IntegrateMean(0, s.TimeNs, default).Rotation.Inverse() * History(samples).IntegrateMean(
                    0, s.TimeNs, default).Rotation).Angle);
        }

        Assert.InRange(Error(bowed) / Error(
            new KnotDelta(0, [.. bowed.Knots.ToArray().Select(knot => knot with { Bow = null })], default)), 0, 0.4);
    }

    [Fact]
    public void Misuse_is_refused()
    {
        Assert.Throws<ArgumentOutOfRangeException>(() => _preintegrator.Begin(0, 1000, sampleCount: 100, samplesPerKnot: 2));
        Assert.Throws<InvalidOperationException>(() => _preintegrator.Close(null));
    }

    private static ImuSample[] Quantised(IEnumerable<ImuSample> samples)
    {
        static Vector3D Round(Vector3D v, double unit) =>
            new Vector3D(Math.Round(v.X / unit), Math.Round(v.Y / unit), Math.Round(v.Z / unit)) * unit;
        return [.. samples.Select(
            s => new ImuSample(s.TimeNs, Round(s.Gyroscope, RatePerCount), Round(s.Accelerometer, ForcePerCount)))];
    }

    private static byte[] Fifo(ImuSample[] samples)
    {
        byte[] bytes = new byte[samples.Length * 12];
        for (int i = 0; i < samples.Length * 6; i++)
        {
            double counts =
                i % 6 < 3 ? samples[i / 6].Gyroscope[i % 3] / RatePerCount : samples[i / 6].Accelerometer[i % 3] / ForcePerCount;
            BinaryPrimitives.WriteInt16LittleEndian(bytes.AsSpan(2 * i), checked((short)Math.Round(counts)));
        }

        return bytes;
    }

    private ImuMotion Motion(ImuSample[] samples, ImuBias bias) =>
        Integrate(samples, bias).ToKnotDelta(0, samples[^1].TimeNs).Knots[^1].Motion;

    private DeltaMessage Integrate(ImuSample[] samples, ImuBias bias, int perKnot = 5, float[]? noise = null)
    {
        _preintegrator.Restart(Format, null);
        _preintegrator.SetBias(
            [.. Enumerable.Range(0, 6).Select(i => (float)(i < 3 ? bias.Gyroscope[i] : bias.Accelerometer[i - 3]))]);
        _preintegrator.Begin(0, (int)PeriodNs, 10 * perKnot, perKnot);
        Assert.Equal(samples.Length, _preintegrator.Add(Fifo(samples), 0, samples.Length));
        return _preintegrator.Close(noise ?? [(float)Noise.GyroscopeNoiseDensity, 0, (float)Noise.AccelerometerNoiseDensity, 0]);
    }

    private KnotDelta ThroughWire(DeltaMessage sent)
    {
        var received = new DeltaMessage();
        sent.Write(_writer);
        _reader.Append(_writer.Buffer, 0, _writer.End());
        Assert.True(_reader.Next(isFinal: false) && received.Read(_reader));
        return received.ToKnotDelta(0, received.DurationUs * 1000L);
    }
}
