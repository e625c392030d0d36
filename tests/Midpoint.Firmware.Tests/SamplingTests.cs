using Midpoint.Deltas;
using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Link;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Firmware.Tests;

public class SamplingTests
{
    [Theory]
    [InlineData(ChipKind.Mpu6050, 0x68, 0.0, "MPU6050")]
    [InlineData(ChipKind.Mpu6050, 0x69, 0.04, "MPU6050")]
    [InlineData(ChipKind.Mpu6500, 0x68, -0.04, "MPU6500")]
    [InlineData(ChipKind.Bmi160, 0x68, -0.02, "BMI160")]
    [InlineData(ChipKind.Bmi160, 0x69, 0.02, "BMI160")]
    public void Deltas_are_true_and_seamless_whatever_the_chip_and_its_clock(
        ChipKind chip, int address, double clockError, string name)
    {
        Bench bench = new Bench(new() { Chip = chip, Address = address, ClockError = clockError }).RunUntil(5);

        bench.AssertDeltasAreTrue();
        Assert.InRange(bench.Deltas[0].StartNs, 0, Bench.StartNs);
        Assert.All(bench.Deltas, delta => Assert.Equal((20, 4), (delta.SampleCount, delta.Knots.Length)));
        Assert.Empty(bench.Decoder.Counts.ToFindings());
        Assert.Equal(
            (name, address, BoardState.Streaming), (bench.Status.ChipName(), bench.Status.ChipAddress, bench.Status.State));
        Assert.Equal(5e6 / (1 + clockError), bench.Status.PeriodNs, tolerance: 500.0);
        Assert.Equal(31.5, bench.Status.Temperature, tolerance: 0.01);

        // The bus alone: 200 samples of 12 bytes at 22.5 µs, and some polling.
        Assert.InRange(bench.Status.Load, 0.054, 0.07);
    }

    [Theory]
    [InlineData(0x72, "MPU6052C")]
    [InlineData(0x98, "ICM20689 or clone")]
    public void A_clone_works_and_is_named(byte identity, string name)
    {
        Bench bench = new Bench(new() { Identity = identity }).RunUntil(1);

        bench.AssertDeltasAreTrue();
        Assert.Equal(name, bench.Status.ChipName());
    }

    [Fact]
    public void A_missing_or_unknown_chip_is_reported()
    {
        Bench missing = new Bench(new() { Address = 0x50 }).RunUntil(1), unknown = new Bench(new() { Identity = 0x47 }).RunUntil(1);

        Assert.Contains("No chip answers", missing.Status.Trouble());
        Assert.Contains("at 0x68 identifies as 0x47", unknown.Status.Trouble());
        Assert.Empty(unknown.Deltas);
    }

    [Theory]
    [InlineData(ChipKind.Mpu6050, 100, 10, 10_000_000)]
    [InlineData(ChipKind.Mpu6500, 500, 50, 2_000_000)]
    [InlineData(ChipKind.Bmi160, 380, 4, 2_500_000)]
    [InlineData(ChipKind.Bmi160, 100, 30, 10_000_000)]
    public void The_host_sets_rate_and_ranges(ChipKind chip, int rateHz, int deltasPerSecond, int periodNs)
    {
        Bench bench = new Bench(new() { Chip = chip }).RunUntil(0.5);
        SettingsMessage settings =
            new BoardOptions { RateHz = rateHz, DeltasPerSecond = deltasPerSecond, GyroscopeRange = 200, AccelerometerRange = 3 }
                .ToMessage();
        bench.Command(settings.Write);
        bench.RunUntil(2).Command(settings.Write);
        bench.RunUntil(4);

        bench.AssertDeltasAreTrue();
        StatusMessage status = bench.Status;
        Assert.Equal((settings.Revision, periodNs, 250, 4),
            (status.Revision, status.NominalPeriodNs, status.GyroscopeRange, status.AccelerometerRange));
        Assert.Equal(1.0 / deltasPerSecond, bench.Deltas[^1].Whole!.Duration, tolerance: 0.005);
        Assert.Single(bench.Deltas.Zip(bench.Deltas.Skip(1)), pair => pair.First.EndNs != pair.Second.StartNs);
    }

    [Fact]
    public void A_new_bias_is_used_and_stated_without_a_seam()
    {
        Bench bench = new Bench(new()).RunUntil(1);
        bench.Command(writer =>
        {
            writer.Begin(FrameType.Bias);
            writer.WriteFloats([0.25f, -0.125f, 0.0625f, 0.5f, -0.75f, 1], 6);
        });
        bench.RunUntil(2);

        bench.AssertDeltasAreTrue();
        Assert.Equal(new ImuBias(new(0.5, -0.75, 1), new(0.25, -0.125, 0.0625)), bench.Deltas[^1].Bias);
        Assert.Equal(0, bench.Decoder.Counts.MissingTime);
    }

    [Fact]
    public void A_calibration_applies_to_deltas_and_not_to_raw_samples()
    {
        var correction = new ImuCorrection(
            new(new(1.02, 0.01, -0.03), new(0.02, 0.97, 0.015), new(-0.01, 0.025, 1.01)),
            new(new(0.98, -0.02, 0.01), new(0.03, 1.03, 0.02), new(0.015, -0.01, 0.99)),
            new ImuBias(new(0.3, -0.2, 0.7), new(0.1, 0.2, -0.3)));
        var bench = new Bench(new() { Chip = ChipKind.Bmi160 });
        var samples = new List<ImuSample>();
        bench.Decoder.SampleDecoded += samples.Add;
        bench.Command(new BoardOptions { Correction = correction, SendsSamples = true, OmitsUncertainty = true }.ToMessage().Write);
        bench.RunUntil(2);

        bench.AssertDeltasAreTrue(expected: sample => correction.Apply(sample));
        Assert.True(bench.Status.IsCalibrated);
        Assert.Null(bench.Deltas[^1].Whole);
        Assert.InRange(samples.Count, bench.Decoder.Counts.Samples, bench.Decoder.Counts.Samples + 21);
        Assert.All(samples, sample => Assert.InRange((sample.Gyroscope - bench.At(sample.TimeNs).Gyroscope).Length, 0, 2.5e-3));
        Assert.All(
            samples, sample => Assert.InRange((sample.Accelerometer - bench.At(sample.TimeNs).Accelerometer).Length, 0, 8e-3));
    }

    [Fact]
    public void A_knock_beyond_the_range_is_flagged_and_doubted()
    {
        Bench bench = new Bench(
            new(), t => Bench.Waving(t) with { Accelerometer = new(t is > 1 and < 1.02 ? -150 : 0, 0, 9.81) }).RunUntil(2);

        Assert.All(bench.Deltas, delta => Assert.Equal(delta.IsClipped, delta.BetaDoubt > 0));
        Assert.Equal(0.02 * 8 * 9.81, bench.Deltas.Sum(delta => delta.BetaDoubt), tolerance: 0.4);
        Assert.All(bench.Deltas, delta => Assert.Equal(0, delta.RotationDoubt));
    }

    [Fact]
    public void Strobes_are_numbered_so_that_a_flood_shows_its_losses()
    {
        Bench bench = new Bench(new()).RunUntil(0.5);
        var strobes = new List<(long TimeNs, int Number)>();
        bench.Decoder.StrobeDecoded += (timeNs, number) => strobes.Add((timeNs, number));
        for (int i = 0; i < 20; i++)
        {
            bench.Hardware.Firmware.Strobe(100_400_000 + i);
        }

        bench.RunUntil(0.7);

        Assert.Equal(Enumerable.Range(4, 16).Select(i => ((100_400_000L + i) * 1000, i)), strobes);
    }

    [Fact]
    public void Garbage_and_unusable_commands_change_nothing()
    {
        Bench bench = new Bench(new()).RunUntil(0.5);
        byte[] garbage = new byte[5000];
        new Random(1).NextBytes(garbage);
        bench.Inject(garbage);
        bench.Command(writer =>
        {
            writer.Begin(FrameType.Bias);
            writer.WriteFloats([0, float.NaN, 0, 0, 0, 0], 6);
        });
        bench.Command(writer => writer.Begin(FrameType.Settings));
        bench.Command(writer => writer.Begin((FrameType)99));
        bench.RunUntil(2);

        bench.AssertDeltasAreTrue();
        Assert.Equal(
            (3, default(ImuBias), 0.0), (bench.Status.RefusedCommands, bench.Deltas[^1].Bias, bench.Decoder.Counts.MissingTime));
    }

    [Fact]
    public void A_quiet_chip_at_rest_is_not_taken_for_stuck()
    {
        Bench bench = new Bench(new(), _ => new ImuSample(0, Vector3D.Zero, new(0, 0, 9.80665))).RunUntil(60);

        Assert.Empty(bench.Decoder.Counts.ToFindings());
        Assert.InRange(bench.Decoder.Counts.CoveredTime, 60, 61);
    }
}
