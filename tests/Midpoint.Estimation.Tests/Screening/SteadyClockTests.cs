using Midpoint.Estimation.Intake;
using Midpoint.Estimation.Screening;

namespace Midpoint.Estimation.Tests.Screening;

public class SteadyClockTests
{
    private const long StartNs = 1_700_000_000_000_000_000, Ms = 1_000_000;

    [Theory]
    [InlineData(0, 0)]
    [InlineData(0.15, 0)]
    [InlineData(0, 0.1)]
    public void The_fit_lies_under_the_stamps_through_lost_frames_and_a_wandering_rate(double lostShare, double wander)
    {
        var random = new Random(1);
        var clock = new SteadyClock();
        List<double> errors = [];
        for (int frame = 0; frame < 2000; frame += random.NextDouble() < lostShare ? 2 : 1)
        {
            long trueNs = StartNs + (long)(33.41 * Ms * (frame + wander * Math.Sin(frame / 100.0)));
            clock.Add(trueNs + Delay(random), periods: null);
            errors.Add(clock.HasFit ? Math.Abs(clock.TimeNs() - trueNs) : double.PositiveInfinity);
        }

        Assert.InRange(errors.Skip(100).Average(), 0, (wander > 0 ? 1.0 : 0.15) * Ms);
        Assert.Equal(33.41 * Ms, clock.Period, 0.05 * Ms);
    }

    [Theory]
    [InlineData(0, 50, true, true)]
    [InlineData(15, 50, false, false)] // Cameras that run freely.
    [InlineData(0, 50.1, false, false)]
    [InlineData(0, 33, true, false)]
    public void Cameras_are_paired_over_a_wider_gap_only_if_they_fire_together_and_their_stamps_jitter(
        double offsetMs, double otherPeriodMs, bool jitters, bool isWider)
    {
        var random = new Random(1);
        var pairing = new CameraPairing();
        var first = Enumerable.Range(0, 40).Select(frame => (Camera: 0, Ns: frame * 50 * Ms + (jitters ? Delay(random) : 0)));
        var second = Enumerable.Range(0, 70).Select(frame => (Camera: 1, Ns: (long)((offsetMs + frame * otherPeriodMs) * Ms)));
        foreach (var (camera, stampNs) in first.Concat(second).OrderBy(next => next.Ns).TakeWhile(next => next.Ns < 2000 * Ms))
        {
            pairing.Add(camera, StartNs + stampNs);
        }

        Assert.Equal(isWider, pairing.ReachNs > CameraPairing.TogetherNs);
    }

    private static long Delay(Random random) => (long)(Math.Min(-4 * Math.Log(random.NextDouble()), 20) * Ms);
}
