using Midpoint.Geometry.Inertial;
using static Midpoint.Tests.Oracles.DeltaChecks;

namespace Midpoint.Geometry.Tests.Inertial;

public class GapAndClippingTests
{
    private const int GapStart = 1000;

    private static readonly ImuNoise Noise = new(1.7e-4, 2e-5, 2e-3, 3e-3);

    [Theory]
    [InlineData(5, false)]
    [InlineData(100, false)]
    [InlineData(300, false)]
    [InlineData(20, true)]
    [InlineData(300, true)]
    public void The_covariance_across_a_gap_matches_the_error(int missing, bool isFilledByLogger)
    {
        const int Runs = 60;
        double rotation = 0, beta = 0;
        long fromNs = GapStart * PeriodNs, toNs = (GapStart + missing + 1) * PeriodNs;
        for (int seed = 0; seed < Runs; seed++)
        {
            ImuSample[] truth = Wandering(seed, GapStart + missing + 20);
            ImuSample a = truth[GapStart], b = truth[GapStart + missing + 1];
            IEnumerable<ImuSample> line = Enumerable.Range(1, isFilledByLogger ? missing : 0).Select(i => new ImuSample(
                fromNs + i * PeriodNs,
                Vector3D.Interpolate(a.Gyroscope, b.Gyroscope, i / (missing + 1.0)),
                Vector3D.Interpolate(a.Accelerometer, b.Accelerometer, i / (missing + 1.0))));
            InertialHistory history = History([.. truth[..(GapStart + 1)], .. line, .. truth[(GapStart + missing + 1)..]]);
            var delta = new ImuDelta();
            history.Integrate(fromNs, toNs, default, Noise, delta);
            ImuMotion exact = History(truth).IntegrateMean(fromNs, toNs, default);

            Assert.Equal(1, history.GapCount);
            Assert.Equal(delta.Duration, history.GapDuration, tolerance: 1e-9);
            rotation += (exact.Rotation.Inverse() * delta.Motion.Rotation).Log().SquaredLength / Trace(
                delta, ImuDelta.RotationRow) / Runs;
            beta += (exact.Beta - delta.Motion.Beta).SquaredLength / Trace(delta, ImuDelta.BetaRow) / Runs;
        }

        // Never overconfident, and at most four times too wide.
        Assert.InRange(rotation, 1 / 16.0, 1.2);
        Assert.InRange(beta, 1 / 16.0, 1.2);
    }

    [Fact]
    public void Noise_free_motion_and_uneven_stamps_are_not_gaps()
    {
        var random = new Random(1);
        ImuSample Ramp(int i) => i is > 300 and < 600
            ? new(i * PeriodNs, new(0, 0, i * 1e-3), new(i * 2e-3, 0, 9.81))
            : i < 900 ? Tumbling(i * PeriodNs) : new(i * PeriodNs, default, new(0, 0, 9.81));

        Assert.Equal(0, History(Enumerable.Range(0, 1200).Select(Ramp)).GapCount);
        Assert.Equal(
            0, History(Wandering(1, 2000).Select(s => s with { TimeNs = 2 * s.TimeNs + random.Next(6_000_000) })).GapCount);
    }

    [RecordingFact]
    public void The_stretches_that_a_real_logger_filled_in_are_found()
    {
        string path = Directory.GetFiles(Repository.Recording("kitti00-position"), "data.csv", SearchOption.AllDirectories)
            .Single(file => file.Contains("imu0", StringComparison.Ordinal));
        InertialHistory history = History(File.ReadLines(path).Skip(1).Select(line => line.Split(',')).Select(cells =>
        {
            double[] v = [.. cells.Select(cell => double.Parse(cell, System.Globalization.CultureInfo.InvariantCulture))];
            return new ImuSample((long)v[0], Vector3D.Read(v.AsSpan(1)), Vector3D.Read(v.AsSpan(4)));
        }));

        Assert.Equal(9, history.GapCount);
        Assert.Equal(1.9 + 8 * 1.6, history.GapDuration, tolerance: 0.5);
    }

    [Fact]
    public void A_lost_delta_is_bridged_and_a_clipped_one_is_doubted()
    {
        InertialHistory samples = History(Samples(100)), deltas = new();
        foreach (long startNs in (long[])[0, 100_000_000, 300_000_000, 300_000_000, 400_000_000])
        {
            Knot[] knots = [.. Enumerable.Range(1, 4).Select(i => startNs + i * 25_000_000)
                .Select(t => new Knot(t, samples.IntegrateMean(startNs, t, default)))];
            deltas.Add(new KnotDelta(
                startNs, knots, default)
            { IsClipped = startNs == 400_000_000, BetaDoubt = startNs == 400_000_000 ? 2 : 0 });
        }

        ImuDelta lost = new(), clipped = new();
        deltas.Integrate(200_000_000, 300_000_000, default, Noise, lost);
        deltas.Integrate(400_000_000, 500_000_000, default, Noise, clipped);
        double error = (samples.IntegrateMean(lost.StartNs, lost.EndNs, default).Beta - lost.Motion.Beta).Length;

        Assert.Equal((1, 1), (deltas.GapCount, deltas.ClippedCount));
        Assert.InRange(error / Math.Sqrt(Trace(lost, ImuDelta.BetaRow)), 0.05, 1);
        Assert.Equal(3 * 4, Trace(clipped, ImuDelta.BetaRow), tolerance: 1e-3);
    }

    [Theory]
    [InlineData(19.6133, null, 3)]
    [InlineData(25.0, 25.0, 4)]
    public void Six_g_at_a_smaller_range_is_within_the_covariance(double limit, double? statedRange, int recognised)
    {
        ImuSample[] truth = [.. Wandering(1, 200).Select(
            (s, i) => i is >= 100 and < 104 ? s with { Accelerometer = new(58.8 + i % 2, 0, 9.8) } : s)];
        InertialHistory history = History(
            truth.Select(s => s with { Accelerometer = s.Accelerometer with { X = Math.Min(s.Accelerometer.X, limit) } }),
            new InertialHistory(accelerometerRange: statedRange));
        var delta = new ImuDelta();
        history.Integrate(90 * PeriodNs, 110 * PeriodNs, default, Noise, delta);
        double error = (History(truth).IntegrateMean(delta.StartNs, delta.EndNs, default).Beta - delta.Motion.Beta).Length;

        Assert.Equal((recognised, 0), (history.ClippedCount, History(truth).ClippedCount));
        Assert.InRange(error / Math.Sqrt(delta.Covariance[ImuDelta.BetaRow * 16]), 0.5, 3);
    }

    [Fact]
    public void Samples_that_are_late_repeated_or_not_finite_are_ignored()
    {
        ImuSample[] clean = Samples(20);
        ImuSample broken = clean[10] with { Gyroscope = new(double.NaN, 0, 0) };
        InertialHistory history = History([.. clean[..10], broken, clean[9], clean[3], .. clean[10..]]);

        AssertSameMotion(
            History(clean).IntegrateMean(0, 20 * PeriodNs, Bias), history.IntegrateMean(0, 20 * PeriodNs, Bias), 1e-15);
    }

    private static double Trace(ImuDelta delta, int row) => Matrix3D.Read(delta.Covariance[(row * 16)..], ImuDelta.Size).Trace;

    /// <summary>A random walk of rate and force, with noise on top.</summary>
    private static ImuSample[] Wandering(int seed, int count)
    {
        var random = new Random(seed);
        Vector3D rate = default, force = new(0, 0, 9.81);
        return [.. Enumerable.Range(0, count).Select(i => new ImuSample(
            i * PeriodNs, (rate += Gaussian(random, 0.005)) + Gaussian(random, 0.004),
            (force += Gaussian(random, 0.05)) + Gaussian(random, 0.1)))];
    }
}
