using Midpoint.Geometry;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Estimation.Tests.Screening;

public class FrameTimeTests
{
    private const long Ms = 1_000_000;

    private static readonly Scenario Flight = new() { Duration = 10, Camera = new() { TrackCount = 60 } };

    /// <summary>A camera of which <see cref="Thin"/> keeps frames at any chosen times.</summary>
    private static readonly Scenario Fast = Flight with { Camera = new() { TrackCount = 60, RateHz = 100 } };

    private static readonly EstimatorOptions AsStamped = new() { FitFrameTimes = false };

    [Theory]
    [InlineData(5, 0, null)]
    [InlineData(12, 0, null)]
    [InlineData(5, 0.1, null)]
    [InlineData(5, 0, 0.1)]
    public void Late_stamps_give_way_to_the_cameras_steady_clock(double meanMs, double lostShare, double? baseline)
    {
        var random = new Random(3);
        Scenario scenario = Flight with { Camera = Flight.Camera! with { StereoBaseline = baseline } };
        var run = new SimulatedRun(
            scenario, tamper: all => Restamp(Thin(all, _ => random.NextDouble() < lostShare ? 2 : 1), _ => Delay(random, meanMs)));

        Assert.InRange(TimeError(run, 50 * Ms), 0, 1.0);
        Assert.InRange(run.Score.Ate, 0, 0.04);
        Assert.Contains("20.0", Assert.Single(run.Findings, finding => finding.Code == "stamps-jitter").Message);
        Assert.DoesNotContain(run.Findings, finding => finding.Code == "clock-jump");
    }

    [Fact]
    public void A_keyframe_keeps_the_stamp_that_its_image_came_with()
    {
        var random = new Random(1);
        var simulator = new Simulator(Flight with { Duration = 4 });
        Measurement[] source = [.. Restamp(simulator.Measurements(), _ => Delay(random, 5))];
        var estimator = new Estimator(simulator.Rig);
        List<KeyframeView> keyframes = [];
        estimator.KeyframeAdded += keyframes.Add;
        Array.ForEach(source, estimator.Add);

        Assert.Subset(
            source.OfType<TrackMeasurement>().Select(tracks => tracks.TimeNs).ToHashSet(),
            keyframes.Select(keyframe => keyframe.CameraTimeNs).ToHashSet());
        Assert.Contains(keyframes, keyframe => keyframe.CameraTimeNs - keyframe.TimeNs > 5 * Ms);
    }

    [Theory]
    [InlineData("steady")]
    [InlineData("lossy")]
    [InlineData("triggered")]
    [InlineData("dithered")]
    [InlineData("exposure")]
    public void True_stamps_pass_unchanged_however_uneven(string kind)
    {
        SimulatedRun Run(EstimatorOptions? options) => new(Fast, options, all => Thin(all, Pattern(kind)));
        SimulatedRun run = Run(null);

        Assert.Equal(Run(AsStamped).Estimates, run.Estimates);
        Assert.DoesNotContain(run.Findings, finding => finding.Code is "stamps-jitter" or "clock-jump");
    }

    [Theory]
    [InlineData("exposure")]
    [InlineData("dithered")]
    public void Jitter_is_taken_out_though_the_rate_changes_or_most_frames_are_lost(string kind)
    {
        SimulatedRun[] Runs(EstimatorOptions? options) => [.. Enumerable.Range(1, 3).Select(seed =>
        {
            var random = new Random(seed);
            return new SimulatedRun(
                Fast with { Duration = 15, Seed = seed }, options, all => Restamp(Thin(all, Pattern(kind)), _ => Delay(random, 5)));
        })];
        SimulatedRun[] runs = Runs(null);

        Assert.InRange(runs.Sum(run => run.Score.Ate), 0, 0.6 * Runs(AsStamped).Sum(run => run.Score.Ate));
        Assert.All(runs, run => Assert.Contains(run.Findings, finding => finding.Code == "stamps-jitter"));
    }

    [Fact]
    public void Stamps_that_were_rounded_to_a_faster_rate_give_way_to_the_cameras_own()
    {
        const long GridNs = 40 * Ms;
        SimulatedRun Run(EstimatorOptions? options) => new(Flight, options, all => Restamp(
            all, seconds => GridNs - 1 - (Nanoseconds.FromSeconds(seconds) + GridNs - 1) % GridNs));

        Assert.InRange(Run(null).Score.Ate, 0, 0.5 * Run(AsStamped).Score.Ate);
    }

    [Fact]
    public void Two_cameras_that_are_each_stamped_on_arrival_still_start_as_a_pair()
    {
        var random = new Random(6);
        Scenario cruise = Flight with
        {
            Motion = MotionKind.Corridor,
            Cruises = [new(0, 10)],
            Camera = Flight.Camera! with { StereoBaseline = 0.1 },
        };
        var run = new SimulatedRun(cruise, tamper: all => all
            .Select(next => next is TrackMeasurement tracks ? tracks with { TimeNs = next.TimeNs + Delay(random, 5) } : next)
            .OrderBy(next => next.TimeNs));

        Assert.InRange(run.Seconds(run.Estimates[0].TimeNs), 0, 2);
        Assert.InRange(run.Score.Ate, 0, 0.1);
    }

    [Theory]
    [InlineData(100, 0)]
    [InlineData(30, 0)]
    [InlineData(420, 0)]
    [InlineData(-30, 0)]
    [InlineData(-100, 0)]
    [InlineData(-3_600_000, 0)]
    [InlineData(100, 5)]
    [InlineData(25, 5)]
    [InlineData(-100, 5)]
    public void A_step_of_the_cameras_clock_is_followed(long stepMs, double jitterMs)
    {
        var random = new Random(5);
        var run = new SimulatedRun(
            Flight, tamper: all => Restamp(all, seconds => Delay(random, jitterMs) + (seconds > 5 ? stepMs * Ms : 0)));

        Assert.InRange(run.Score.Ate, 0, 0.04);
        Assert.InRange(TimeError(run, 50 * Ms), 0, 1.0);
        Assert.Equal(Health.Tracking, run.Estimates[^1].Health);
        Assert.Contains(stepMs > 0 ? "forward" : "back", Assert.Single(run.Findings, found => found.Code == "clock-jump").Message);
    }

    [Fact]
    public void A_step_at_rest_is_found_once_the_rig_moves()
    {
        Scenario scenario = Flight with { Duration = 18, Rests = [new(7, 10)], Motion = MotionKind.HandHeld };
        var run = new SimulatedRun(scenario, tamper: all => Restamp(all, seconds => seconds > 8.5 ? 100 * Ms : 0));

        Assert.Equal(-0.1, run.Estimator.Calibration.Cameras[0].TimeOffset, 0.005);
        Assert.Equal(Health.Tracking, run.Estimates[^1].Health);
    }

    private static long Delay(Random random, double meanMs) => (long)(Math.Min(-meanMs * Math.Log(random.NextDouble()), 30) * Ms);

    /// <summary>For each frame of a camera, how many hundredths of a second pass until the next.</summary>
    private static Func<int, int> Pattern(string kind)
    {
        var random = new Random(4);
        return kind switch
        {
            "lossy" => _ => random.Next(8) == 0 ? 5 * random.Next(2, 5) : 5,
            "triggered" => _ => random.Next(4, 8),
            "dithered" => _ => random.Next(3) == 0 ? 9 : 12,
            "exposure" => frame => 4 + frame / 45 % 3,
            _ => _ => 5,
        };
    }

    /// <param name="stride">Given how many frames have been kept, how many frames on the next one is.</param>
    private static IEnumerable<Measurement> Thin(IEnumerable<Measurement> all, Func<int, int> stride)
    {
        int kept = 0, left = 1;
        bool isKept = false;
        foreach (Measurement next in all)
        {
            if (next is TrackMeasurement { Camera: 0 })
            {
                isKept = --left == 0;
                left = isKept ? stride(kept++) : left;
            }

            if (isKept || next is not TrackMeasurement)
            {
                yield return next;
            }
        }
    }

    /// <summary>Shifts each frame's stamp. It arrives at the later of its time and its stamp.</summary>
    private static IEnumerable<Measurement> Restamp(IEnumerable<Measurement> all, Func<double, long> shiftNs)
    {
        long lastShiftNs = 0;
        return all.Select(next =>
        {
            lastShiftNs = next is TrackMeasurement { Camera: 0 }
                ? shiftNs(Nanoseconds.ToSeconds(next.TimeNs - Flight.StartNs)) : lastShiftNs;
            return next is TrackMeasurement tracks
                ? (ArrivalNs: next.TimeNs + Math.Max(lastShiftNs, 0), Next: tracks with { TimeNs = next.TimeNs + lastShiftNs })
                : (ArrivalNs: next.TimeNs, Next: next);
        }).OrderBy(pair => pair.ArrivalNs).Select(pair => pair.Next);
    }

    /// <summary>In ms: the mean distance of the last three seconds' estimates from the times at which frames were taken.</summary>
    private static double TimeError(SimulatedRun run, long periodNs)
    {
        long firstNs = run.Simulator.Measurements().First(next => next is TrackMeasurement).TimeNs;
        return run.Between(Flight.Duration - 3, Flight.Duration)
            .Average(estimate => Math.Abs(Math.IEEERemainder(estimate.TimeNs - firstNs, periodNs))) / Ms;
    }
}
