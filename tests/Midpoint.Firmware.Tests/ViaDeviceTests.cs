using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Firmware.Tests;

public class ViaDeviceTests
{
    private const long StartNs = 1_403_638_518_077_829_376;

    private static readonly ImuCalibration Imu = new(new ImuNoise(1.7e-4, 2e-5, 2e-3, 3e-3));

    [Theory]
    [InlineData(ChipKind.Mpu6050, 200, 0)]
    [InlineData(ChipKind.Bmi160, 104, 0.3)]
    [InlineData(ChipKind.Mpu6050, 1000, 0)]
    public void Deltas_cut_at_frame_times_agree_with_the_samples_to_within_their_noise(ChipKind chip, double rateHz, double jitter)
    {
        Measurement[] source = [.. Recording(rateHz, jitter, 6)];
        Measurement[] output = [.. VirtualBoard.ViaDevice(source, Imu, new() { Chip = chip })];

        Assert.Equal(source.OfType<TrackMeasurement>(), output.Where(measurement => measurement is not DeltaMeasurement));
        Assert.Equal(output.Select(measurement => measurement.TimeNs).Order(), output.Select(measurement => measurement.TimeNs));
        InertialHistory samples = History(source), deltas = History(output);
        Assert.True(deltas.StartNs <= samples.StartNs && deltas.EndNs >= samples.EndNs && deltas.GapCount == 0);
        for (long fromNs = StartNs; fromNs < samples.EndNs - 300_000_000; fromNs += 50_000_000)
        {
            ImuMotion direct = samples.IntegrateMean(fromNs, fromNs + 250_000_000, default);
            ImuMotion detour = deltas.IntegrateMean(fromNs, fromNs + 250_000_000, default);
            Assert.InRange((direct.Rotation.Inverse() * detour.Rotation).Angle, 0, 2e-4);
            Assert.InRange((direct.Beta - detour.Beta).Length, 0, 2e-3);
        }
    }

    [Fact]
    public void The_same_input_gives_the_same_deltas()
    {
        static Knot[] Knots() =>
            [.. VirtualBoard.ViaDevice(Recording(200, 0, 2), Imu).OfType<DeltaMeasurement>()
                .SelectMany(m => m.Delta.Knots.ToArray())];

        Assert.Equal(Knots(), Knots());
    }

    [Fact]
    public void A_gap_in_the_recording_stays_as_uncertain_as_it_was()
    {
        Measurement[] source = [.. Recording(100, 0, 5).Where(m => m.TimeNs - StartNs is < 3_000_000_000 or > 3_500_000_000)];
        ImuDelta direct = new(), detour = new();
        History(source).Integrate(StartNs + 2_800_000_000, StartNs + 3_700_000_000, default, Imu.Noise, direct);
        History(VirtualBoard.ViaDevice(source, Imu)).Integrate(direct.StartNs, direct.EndNs, default, Imu.Noise, detour);

        Assert.All([0, 3, 6], row => Assert.InRange(detour.Covariance[row * 16] / direct.Covariance[row * 16], 0.7, 1.4));
    }

    [Fact]
    public void A_jump_of_years_and_a_stream_without_samples_pass_at_once()
    {
        const long JumpNs = 100_000_000 * Nanoseconds.PerSecond;
        IEnumerable<Measurement> later = Recording(200, 0, 1).OfType<ImuMeasurement>()
            .Select(m => new ImuMeasurement(m.Sample with { TimeNs = m.TimeNs + JumpNs }));
        Measurement[] output = [.. VirtualBoard.ViaDevice(Recording(200, 0, 1).Concat(later), Imu)];

        Assert.InRange(output.OfType<DeltaMeasurement>().Count(), 20, 24);
        Assert.Equal(output, VirtualBoard.ViaDevice(output, Imu));
    }

    private static IEnumerable<Measurement> Recording(double rateHz, double jitter, double duration)
    {
        var random = new Random(3);
        long frameNs = StartNs;
        for (int i = 0; i <= duration * rateHz; i++)
        {
            double t = (i + (i > 0 ? jitter * (random.NextDouble() - 0.5) : 0)) / rateHz;
            long timeNs = StartNs + Nanoseconds.FromSeconds(t);
            for (; frameNs < timeNs; frameNs += 50_000_000)
            {
                yield return new TrackMeasurement(frameNs, 0, default);
            }

            yield return new ImuMeasurement(Bench.Waving(t) with { TimeNs = timeNs });
        }
    }

    private static InertialHistory History(IEnumerable<Measurement> measurements)
    {
        var history = new InertialHistory();
        foreach (Measurement measurement in measurements)
        {
            if (measurement is ImuMeasurement imu)
            {
                history.Add(imu.Sample);
            }
            else if (measurement is DeltaMeasurement delta)
            {
                history.Add(delta.Delta);
            }
        }

        return history;
    }
}
