using Midpoint.Link.Cameras;
using Midpoint.Sensors;

namespace Midpoint.Link.Tests;

public sealed class LiveStampTests
{
    private const long Ms = 1_000_000, PeriodNs = 50 * Ms, StartNs = 1_700_000_000_000 * Ms;

    private readonly List<Finding> _findings = [];
    private readonly Random _random = new(1);

    [Theory]
    [InlineData(0.003)]
    [InlineData(-0.003)]
    public void Neither_drift_nor_jitter_nor_a_stall_reaches_a_frames_stamp(double drift)
    {
        var stamper = new FrameStamper(PeriodNs, _findings.Add);
        long arrivalNs = StartNs + Delay();
        Assert.Null(stamper.Stamp(arrivalNs));
        for (int frame = 1; frame < 3000; frame++)
        {
            long trueNs = StartNs + (long)(frame * PeriodNs * (1 + drift));
            arrivalNs = Math.Max(arrivalNs + Ms, trueNs + Delay() + (frame % 500 == 400 ? 700 * Ms : 0));
            long? promisedNs = stamper.NextNs, stampNs = stamper.Stamp(arrivalNs);

            Assert.True(stampNs >= promisedNs);
            Assert.InRange(stampNs.Value - trueNs, frame < 200 ? -20 * Ms : -Ms, frame < 200 ? 20 * Ms : Ms);
        }

        Assert.Empty(_findings);
    }

    [Fact]
    public void Stalls_in_the_first_seconds_do_not_hide_the_drift()
    {
        var stamper = new FrameStamper(PeriodNs, _findings.Add);
        long arrivalNs = 0;
        for (int frame = 0; frame < 200; frame++)
        {
            long trueNs = StartNs + (long)(frame * PeriodNs * 1.002);
            arrivalNs = Math.Max(arrivalNs + Ms, trueNs + Delay() / 5 + (frame % 25 == 24 ? 120 * Ms : 0));
            long? errorNs = stamper.Stamp(arrivalNs) - trueNs;

            Assert.True(frame < 40 || Math.Abs(errorNs!.Value) < Ms / 2, $"Frame {frame} is {errorNs} ns off.");
        }
    }

    [Fact]
    public void Frames_lost_at_the_camera_are_noticed_within_five_frames()
    {
        var stamper = new FrameStamper(PeriodNs, _findings.Add);
        stamper.Stamp(StartNs);
        foreach (int frame in Enumerable.Range(1, 600).Where(frame => frame is not (300 or 301 or 302)))
        {
            long trueNs = StartNs + frame * PeriodNs, errorNs = stamper.Stamp(trueNs + Delay())!.Value - trueNs;
            Assert.True(frame is < 200 or (>= 303 and < 307) || Math.Abs(errorNs) < Ms, $"Frame {frame} is {errorNs} ns off.");
        }
    }

    [Fact]
    public void A_backlog_at_the_start_is_left_out_and_does_not_bend_the_clock()
    {
        var stamper = new FrameStamper(PeriodNs, _findings.Add);
        stamper.Stamp(StartNs + 2000 * Ms);
        for (int frame = 1; frame < 200; frame++)
        {
            long trueNs = StartNs + frame * PeriodNs, backlogNs = StartNs + (2000 + 2 * frame) * Ms;
            long? errorNs = stamper.Stamp(Math.Max(trueNs + Delay(), backlogNs)) - trueNs;

            Assert.True(errorNs is null ? frame < 45 : Math.Abs(errorNs.Value) < 6 * Ms, $"Frame {frame} is {errorNs} ns off.");
        }
    }

    [Theory]
    [InlineData(100)]
    [InlineData(40)]
    public void A_camera_far_from_its_stated_rate_is_stamped_on_arrival(int periodMs)
    {
        var stamper = new FrameStamper(PeriodNs, _findings.Add);
        long[] arrivalsNs = [.. Enumerable.Range(0, 200).Select(frame => StartNs + frame * periodMs * Ms)];

        Assert.Equal(arrivalsNs[^1], arrivalsNs.Select(stamper.Stamp).ToArray()[^1]);
        Assert.Equal("camera-irregular", Assert.Single(_findings).Code);
    }

    [Fact]
    public void Fixes_keep_their_spacing_through_the_arrival_of_the_date()
    {
        using var unused = Transport.Connect("./no-such-port");
        var receiver = new GnssReceiver(unused, _ => null);
        for (int fix = 0; fix < 400; fix++)
        {
            long trueNs = StartNs + fix * 200 * Ms, utcNs = fix * 200 * Ms + (fix < 20 ? 0 : StartNs);
            long stampNs = receiver.Stamp(utcNs, trueNs + Delay())!.Value.TimeNs;

            Assert.InRange(stampNs - trueNs, -10 * Ms, fix < 100 ? 20 * Ms : 2 * Ms);
            Assert.Null(receiver.Stamp(utcNs, trueNs + 30 * Ms));
        }
    }

    private long Delay() => (long)(-1.5 * Ms * Math.Log(1 - _random.NextDouble()));
}
