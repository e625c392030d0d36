using Midpoint.Geometry;
using Midpoint.Sensors;
using Midpoint.Simulation;
using static Midpoint.Estimation.Tests.SimulatedRun;

namespace Midpoint.Estimation.Tests.Aiding;

public class FrozenFixTests
{
    private static readonly long StartNs = new Scenario().StartNs;

    [Theory]
    [InlineData("gnss")]
    [InlineData("slow positions")]
    [InlineData("poses")]
    public void Frozen_fixes_are_an_outage(string sensor)
    {
        Scenario Drive(params Interval[] outages) => sensor switch
        {
            "gnss" => Car(26, new GnssOptions { SpeedSigma = 0.1, Outages = outages }),
            "poses" => Car(26, new PoseOptions { Outages = outages }) with { Motion = MotionKind.HandHeld },
            _ => Car(26, new PositionOptions { Outages = outages }) with { Motion = MotionKind.Corridor },
        };

        SimulatedRun frozen = new(Drive(), tamper: Repeat(time => time is > 14.1 and < 21.9));
        SimulatedRun silent = new(Drive(new Interval(14.1, 21.9)));

        Assert.InRange(frozen.Score.Ate / silent.Score.Ate, 0, 1.1);
        Assert.All(frozen.Between(16, 21.8), estimate => Assert.NotEqual(Health.Tracking, estimate.Health));
        Assert.Contains(frozen.Findings, finding => finding.Code == "fixes-frozen");
        Assert.Empty(frozen.Rejections);
        Assert.Equal((silent.Estimates[^1].Health, 0), (frozen.Estimates[^1].Health, frozen.Estimator.Resets));
    }

    [Fact]
    public void A_receiver_that_pins_its_position_while_parked_is_kept()
    {
        var run = new SimulatedRun(
            Car(50, new GnssOptions()) with { Rests = [new(15, 40)] }, new() { Standstill = false },
            Repeat(time => time is > 15 and < 40));

        Assert.All(run.Between(16, 50), estimate => Assert.Equal(Health.Tracking, estimate.Health));
        Assert.InRange(run.Between(16, 50).Max(run.GeodeticError), 0, 2.5);
        Assert.DoesNotContain(run.Findings, finding => finding.Code == "fixes-frozen");
    }

    [Fact]
    public void A_pinned_position_is_left_out_once_the_car_drives_off()
    {
        var run = new SimulatedRun(
            Car(36, new GnssOptions()) with { Rests = [new(15, 22)] }, tamper: Repeat(time => time is > 15 and < 30));

        Assert.Equal(Health.Coasting, run.Between(27, 30)[0].Health);
        Assert.InRange(run.Between(22, 36).Max(run.GeodeticError), 0, 4);
        Assert.Equal((Health.Tracking, 0), (run.Estimates[^1].Health, run.Estimator.Resets));
    }

    [Fact]
    public void A_logger_that_repeats_each_fix_until_the_next_does_no_harm()
    {
        var run = new SimulatedRun(Car(30, new GnssOptions()), tamper: Repeat(time => (time + 0.1) % 1 > 0.2));

        Assert.InRange(run.Between(20, 30).Max(run.GeodeticError), 0, 2.5);
        Assert.All(run.Between(20, 30), estimate => Assert.Equal(Health.Tracking, estimate.Health));
        Assert.DoesNotContain(run.Findings, finding => finding.Severity != Severity.Info);
    }

    [Fact]
    public void Coarse_coordinates_on_a_slow_rig_are_not_frozen()
    {
        static double Round(double metres) => 2 * Math.Round(metres / 2);
        var run = new SimulatedRun(
            Car(40, new PositionOptions { PositionSigma = 0.001 }) with { Motion = MotionKind.Corridor },
            tamper: all => all.Select(measurement => measurement is PositionMeasurement { Position: var (x, y, z) } fix
                ? fix with { Position = new(Round(x), Round(y), Round(z)) }
                : measurement),
            describe: rig => rig with { Aids = [rig.Aids[0] with { PositionSigma = 0.6 }] });

        Assert.InRange(
            run.Between(20, 40).Max(estimate => (estimate.WorldFromBody.Position - run.TruthAt(estimate).Position).Length), 0, 2.5);
        Assert.DoesNotContain(
            run.Findings, finding => finding is { Code: "fixes-frozen" or "diverged", Severity: Severity.Warning });
    }

    /// <summary>At some times, in seconds from the start, gives the last fix again in place of the new one.</summary>
    private static Func<IEnumerable<Measurement>, IEnumerable<Measurement>> Repeat(Func<double, bool> isRepeated)
    {
        AidingMeasurement? last = null;
        return all => all.Select(measurement =>
        {
            if (measurement is not AidingMeasurement fix)
            {
                return measurement;
            }

            double time = Nanoseconds.ToSeconds(fix.TimeNs - StartNs);
            last = last is not null && isRepeated(time) ? last with { TimeNs = fix.TimeNs } : fix;
            return last;
        });
    }
}
