using Midpoint.Geometry;
using Midpoint.Sensors;
using Midpoint.Simulation;
using static Midpoint.Recordings.Tests.Checks.Checked;

namespace Midpoint.Recordings.Tests.Checks;

public sealed class ClockLeapTests : IDisposable
{
    private static readonly Scenario Walk = Flight with
    {
        Motion = MotionKind.HandHeld,
        StartNs = 1_700_000_000_000_000_000,
        Aids = [new PositionOptions()],
    };

    private readonly ScratchFolder _folder = new();

    [Theory]
    [InlineData(3e7, false)]
    [InlineData(3e7, true)]
    [InlineData(-3e7, false)]
    [InlineData(-3e7, true)]
    [InlineData(-3, false)]
    [InlineData(-3, true)]
    [InlineData(4, false)]
    [InlineData(4, true)]
    public void A_clock_that_is_set_loses_nothing(double leap, bool ofAllSensors)
    {
        _folder.Tampered(Walk, next => Seconds(next) > 9 && (ofAllSensors || next is ImuMeasurement) ? Moved(next, leap) : next);

        Found("clock-jump", Severity.Warning, _folder.Path, "line 1803", "carry on: the clock was set");
        Assert.Equal(Stamps(new Simulator(Walk).Measurements()), Stamps(Recording.Open(_folder.Path).Read()));
    }

    [Fact]
    public void An_overruled_leap_stays()
    {
        _folder.Tampered(Walk, next => Seconds(next) > 9 ? Moved(next, 3e7) : next);

        var recording = Recording.Open(_folder.Path, new RecordingOptions { Overrule = ["clock-jump"] });
        Assert.Equal(3e7 + Walk.Duration, Nanoseconds.ToSeconds(recording.EndNs - recording.StartNs), 0.01);
    }

    [Fact]
    public void A_receiver_that_had_the_right_time_all_along_is_met()
    {
        _folder.Tampered(Walk, next => Seconds(next) > 9 || next is PositionMeasurement ? Moved(next, 3e7) : next);

        Assert.Equal(Stamps(new Simulator(Walk).Measurements()), Stamps(Recording.Open(_folder.Path).Read()));
    }

    [Theory]
    [InlineData(0, "imu-gap")]
    [InlineData(3e7, "clock-jump")]
    public void Samples_that_do_not_carry_on_keep_their_stamps(double leap, string code)
    {
        _folder.Tampered(Walk, next => Seconds(next) switch { < 7 => next, < 9 => null, _ => Moved(next, leap) });

        Assert.Contains(Check(_folder.Path), finding => finding.Code == code);
        Assert.Equal(leap + Walk.Duration, Nanoseconds.ToSeconds(Recording.Open(_folder.Path).EndNs - Walk.StartNs), 0.01);
    }

    [Theory]
    [InlineData(0, "the clock was set")]
    [InlineData(3, "the logger paused")]
    public void Another_sensor_tells_a_pause_from_a_set_clock_where_the_imu_is_steady(double pause, string verdict)
    {
        Scenario cruise = Walk with { Motion = MotionKind.Car, Camera = null, Duration = 30, Cruises = [new(10, 30)] };
        _folder.Tampered(cruise with { Aids = [new PoseOptions()] },
            next => Seconds(next) < 20 ? next : Seconds(next) < 20 + pause ? null : Moved(next, 3e7));

        Assert.Contains(verdict, Assert.Single(Check(_folder.Path), finding => finding.Code == "clock-jump").Message);
    }

    public void Dispose() => _folder.Dispose();

    private static double Seconds(Measurement measurement) => Nanoseconds.ToSeconds(measurement.TimeNs - Walk.StartNs);

    private static IEnumerable<(string, long)> Stamps(IEnumerable<Measurement> all) =>
        all.Where(next => Seconds(next) is > 0.1 and < 13.9).Select(next => (next.GetType().Name, next.TimeNs)).Order();

    private static Measurement Moved(Measurement measurement, double seconds) => measurement switch
    {
        ImuMeasurement imu => new ImuMeasurement(imu.Sample with { TimeNs = imu.TimeNs + Nanoseconds.FromSeconds(seconds) }),
        _ => measurement with { TimeNs = measurement.TimeNs + Nanoseconds.FromSeconds(seconds) },
    };
}
