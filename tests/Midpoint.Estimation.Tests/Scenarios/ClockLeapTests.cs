using Midpoint.Geometry;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Estimation.Tests.Scenarios;

public class ClockLeapTests
{
    private static readonly Scenario Flight = new() { Duration = 12, Camera = new() { TrackCount = 50, RateHz = 10 } };

    [Theory]
    [InlineData(3e7, false)]
    [InlineData(3e7, true)]
    [InlineData(-3e7, true)]
    [InlineData(-3, false)]
    public void A_clock_that_is_set_is_followed(double leap, bool ofAllSensors)
    {
        var run = new SimulatedRun(Flight, tamper: all => all.Select(next =>
            Seconds(next) > 6 && (ofAllSensors || next is ImuMeasurement) ? Moved(next, leap) : next));

        Assert.Contains("is taken out", Assert.Single(run.Findings, finding => finding.Code == "clock-jump").Message);
        Assert.All(run.Between(7, 12), estimate => Assert.Equal(Health.Tracking, estimate.Health));
        Assert.Equal(12, run.Seconds(run.Estimates[^1].TimeNs), 0.2);
        Assert.InRange(run.Score.Ate, 0, 0.1);
    }

    [Theory]
    [InlineData(100, true)]
    [InlineData(3e7, true)]
    [InlineData(3e7, false)]
    [InlineData(-3e7, true)]
    public void A_silence_of_any_length_gets_no_poses_and_tracking_returns(double leap, bool hasCamera)
    {
        Scenario scenario = hasCamera ? Flight : Flight with { Camera = null, Aids = [new PoseOptions()] };
        var run = new SimulatedRun(scenario, tamper: all =>
            all.Where(next => Seconds(next) is < 4 or > 6).Select(next => Seconds(next) > 6 ? Moved(next, leap) : next));

        Assert.InRange(run.Estimates.Count, 50, 120);
        Assert.Equal(run.Estimates.Select(at => at.TimeNs).Order(), run.Smoothed.Select(at => at.TimeNs));
        Assert.Contains(run.Findings, finding => finding.Code == "imu-gap");
        Assert.Equal(Health.Tracking, run.Estimates[^1].Health);
        Assert.Equal(run.Simulator.Truth().Last().Velocity.Length, run.Estimates[^1].Velocity.Length, 0.25);
    }

    [Fact]
    public void A_pause_at_constant_velocity_is_not_taken_for_a_set_clock()
    {
        var run = new SimulatedRun(SimulatedRun.Car(25, new PoseOptions()) with { Cruises = [new(10, 25)] }, tamper: all =>
            all.Where(next => Seconds(next) is < 18 or > 21).Select(next => Seconds(next) > 21 ? Moved(next, 3e7) : next));

        Assert.Equal(3e7 + 25, run.Seconds(run.Estimates[^1].TimeNs), 0.2);
        Assert.Empty(run.Rejections);
    }

    private static double Seconds(Measurement measurement) => Nanoseconds.ToSeconds(measurement.TimeNs - Flight.StartNs);

    private static Measurement Moved(Measurement measurement, double seconds) => measurement switch
    {
        ImuMeasurement imu => new ImuMeasurement(imu.Sample with { TimeNs = imu.TimeNs + Nanoseconds.FromSeconds(seconds) }),
        _ => measurement with { TimeNs = measurement.TimeNs + Nanoseconds.FromSeconds(seconds) },
    };
}
