using Midpoint.Geometry.Inertial;
using Midpoint.Tests.Oracles;
using static Midpoint.Tests.Oracles.DeltaChecks;

namespace Midpoint.Geometry.Tests.Inertial;

public class PreintegrationTests
{
    // Large enough in every term that each block of the covariance matters.
    private static readonly ImuNoise Noise = new(2e-3, 8e-3, 3e-3, 2e-2);

    [Theory]
    [InlineData(10)]
    [InlineData(20)]
    [InlineData(400)]
    public void Agrees_with_the_textbook_recursion_once_its_factor_of_two_is_allowed_for(int periods)
    {
        ImuSample[] samples = Samples(periods);
        ImuDelta textbook = new(), ours = Integrate(History(samples), 0, samples[^1].TimeNs);
        new TextbookRecursion().Integrate(samples, Bias, Noise, whiteFactor: 2, textbook);

        AssertSameMotion(textbook.Motion, ours.Motion, 1e-12);
        AssertSameJacobians(textbook, ours, 0.015);
        AssertSameCovariance(textbook, ours, 0.03);
    }

    [Fact]
    public void The_textbook_recursion_gives_half_the_white_noise()
    {
        ImuNoise white = Noise with { GyroscopeRandomWalk = 0, AccelerometerRandomWalk = 0 };
        ImuDelta textbook = new(), sampled = MonteCarlo(Samples(40), white, Mean);
        new TextbookRecursion().Integrate(Samples(40), Bias, white, whiteFactor: 1, textbook);

        Assert.All(
            Enumerable.Range(0, 9), i => Assert.InRange(textbook.Covariance[i * 16] / sampled.Covariance[i * 16], 0.47, 0.56));
    }

    [Fact]
    public void Jacobians_agree_with_finite_differences_between_any_two_times()
    {
        InertialHistory history = History(Samples(100));

        AssertSameJacobians(
            FiniteDifferences(bias => history.IntegrateMean(12_345_678, 387_654_321, bias), 1e-5),
            Integrate(history, 12_345_678, 387_654_321), 0.005);
    }

    [Fact]
    public void Covariance_agrees_with_monte_carlo() =>
        AssertSameCovariance(MonteCarlo(Samples(80), Noise, Mean), Integrate(History(Samples(80)), 0, 80 * PeriodNs), 0.08);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Splitting_then_composing_returns_the_original(bool fromDeltas)
    {
        InertialHistory history = fromDeltas ? FromDeltas(default) : History(Samples(200));
        var random = new Random(1);
        for (int trial = 0; trial < 100; trial++)
        {
            long fromNs = random.NextInt64(300_000_000), toNs = fromNs + random.NextInt64(200_000_000, 700_000_000);
            long cutNs = random.NextInt64(fromNs, toNs);
            ImuDelta whole = Integrate(history, fromNs, toNs), composed = new();
            composed.CopyFrom(Integrate(history, fromNs, cutNs));
            composed.Append(Integrate(history, cutNs, toNs));

            Assert.Equal((fromNs, toNs), (composed.StartNs, composed.EndNs));
            AssertSameMotion(whole.Motion, composed.Motion, 1e-12);
            AssertSameJacobians(whole, composed, 0.003);
            AssertSameCovariance(whole, composed, 0.02);
        }
    }

    [Fact]
    public void Appending_corrects_the_next_delta_to_the_first_ones_bias_and_refuses_a_gap()
    {
        InertialHistory history = History(Samples(40));
        ImuDelta first = Integrate(history, 0, 100_000_000), second = new();
        history.Integrate(100_000_000, 200_000_000, default, Noise, second);
        first.Append(second);

        AssertSameMotion(history.IntegrateMean(0, 200_000_000, Bias), first.Motion, 2e-4);
        Assert.Throws<ArgumentException>(() => first.Append(second));
    }

    [Fact]
    public void Deltas_made_with_a_bias_20_degrees_a_second_off_still_give_the_motion_at_any_time()
    {
        InertialHistory samples = History(Samples(200)), deltas = FromDeltas(new(new(0.5, -0.8, 0.3), new(0.35, -0.2, 0.1)));
        for (long timeNs = 3_000_000; timeNs < 1_000_000_000; timeNs += 37_000_000)
        {
            AssertSameMotion(samples.IntegrateMean(1_000_000, timeNs, Bias), deltas.IntegrateMean(1_000_000, timeNs, Bias), 6e-4);
            Assert.InRange((deltas.AngularVelocityAt(timeNs) - Tumbling(timeNs).Gyroscope).Length, 0, 3e-3);
            Assert.InRange((deltas.SpecificForceAt(timeNs) - Tumbling(timeNs).Accelerometer).Length, 0, 0.05);
        }

        Assert.Equal(50_000_000, deltas.NextBoundaryAfter(25_000_000));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(1_000)]
    [InlineData(PeriodNs)]
    [InlineData(3_000_000_000)]
    public void Covariance_is_positive_definite_over_any_span(long spanNs)
    {
        var noise = new ImuNoise(1.7e-4, 2e-5, 2e-3, 3e-3);
        foreach (InertialHistory history in (InertialHistory[])[History(Samples(200)), FromDeltas(default)])
        {
            var delta = new ImuDelta();
            history.Integrate(PeriodNs - 500, PeriodNs - 500 + spanNs, Bias, noise, delta);
            AssertPositiveDefinite(delta);
        }
    }

    [Fact]
    public void Outside_the_data_the_nearest_reading_is_held_and_time_can_run_backwards()
    {
        ImuSample[] samples = Samples(20);
        InertialHistory history = History(samples);
        InertialHistory padded =
            History([samples[0] with { TimeNs = -PeriodNs }, .. samples, samples[^1] with { TimeNs = 21 * PeriodNs }]);
        ImuMotion forwards = history.IntegrateMean(-PeriodNs, 21 * PeriodNs, Bias);

        AssertSameMotion(padded.IntegrateMean(-PeriodNs, 21 * PeriodNs, Bias), forwards, 1e-12);
        AssertSameMotion(ImuMotion.Identity, forwards.Then(history.IntegrateMean(21 * PeriodNs, -PeriodNs, Bias), -0.11), 1e-12);
        Assert.Equal((0, long.MaxValue), (history.NextBoundaryAfter(-1), history.NextBoundaryAfter(history.EndNs)));
        Assert.Throws<InvalidOperationException>(() => new InertialHistory().AngularVelocityAt(0));
    }

    [Fact]
    public void A_sliding_history_keeps_what_is_needed_and_allocates_nothing()
    {
        var history = new InertialHistory();
        var delta = new ImuDelta();
        long before = 0;
        for (int i = 0; i <= 4000; i++)
        {
            before = i == 2000 ? GC.GetAllocatedBytesForCurrentThread() : before;
            history.Add(Tumbling(i * PeriodNs));
            if (i % 10 == 0 && i > 100)
            {
                history.DropBefore((i - 100) * PeriodNs + 1);
                history.Integrate((i - 100) * PeriodNs + 1, i * PeriodNs, Bias, Noise, delta);
            }
        }

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
        Assert.Equal(3900 * PeriodNs, history.StartNs);
        AssertSameMotion(History(Samples(4000)).IntegrateMean(delta.StartNs, delta.EndNs, Bias), delta.Motion, 1e-15);
    }

    private static ImuMotion Mean(ImuSample[] samples) => History(samples).IntegrateMean(0, samples[^1].TimeNs, Bias);

    private static ImuDelta Integrate(InertialHistory history, long fromNs, long toNs)
    {
        var delta = new ImuDelta();
        history.Integrate(fromNs, toNs, Bias, Noise, delta);
        return delta;
    }

    private static InertialHistory FromDeltas(ImuBias used)
    {
        InertialHistory samples = History(Samples(200)), deltas = new();
        for (long startNs = 0; startNs < 1_000_000_000; startNs += 100_000_000)
        {
            Knot[] knots = [.. Enumerable.Range(1, 4).Select(i => startNs + i * 25_000_000)
                .Select(t => new Knot(t, samples.IntegrateMean(startNs, t, used)))];
            deltas.Add(new KnotDelta(startNs, knots, used));
        }

        return deltas;
    }
}
