using Midpoint.Estimation.Pipeline;
using Midpoint.Geometry;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Estimation.Tests.Screening;

public class RepeatTests
{
    private static readonly Scenario Flight = new() { Duration = 10, Camera = new() { TrackCount = 60 } };

    [Theory]
    [InlineData(6)]
    [InlineData(2)]
    public void Repeated_tracks_are_left_out(int every)
    {
        var run = new SimulatedRun(Flight with { Camera = Flight.Camera! with { RepeatEvery = every } });

        Assert.InRange(run.Score.Ate, 0, 0.04);
        Assert.Equal(["frames-repeated"], run.Findings.Select(finding => finding.Code));
    }

    [Fact]
    public void A_repeated_image_gives_the_same_tracks_and_leaves_the_later_ones_as_they_would_be()
    {
        var camera = new CameraOptions { Images = true, Intrinsics = new(LensModel.Pinhole, 320, 240, 200, 200, 160, 120) };
        var simulator = new Simulator(new Scenario { Duration = 1, Camera = camera with { RepeatEvery = 4 } });
        Measurement[] source = [.. simulator.Measurements()];
        long[] repeats = [.. source.OfType<ImageMeasurement>().Where((_, frame) => frame % 4 == 3).Select(image => image.TimeNs)];
        TrackPoint[][] Track(IEnumerable<Measurement> all) =>
            [.. MeasurementPipeline.Track(simulator.Rig, all).OfType<TrackMeasurement>().Select(tracks => tracks.Points.ToArray())];
        TrackPoint[][] with = Track(source), without = Track(source.Where(
            next => next is not ImageMeasurement || !repeats.Contains(next.TimeNs)));

        Assert.Equal(with[6], with[7]);
        Assert.Equal(without[6].Select(point => point.Id), with[8].Select(point => point.Id));
        Assert.All(without[6].Zip(with[8]), pair => Assert.Equal(pair.First.U, pair.Second.U, 0.01));
    }

    [Fact]
    public void A_camera_without_noise_is_still_seen_to_be_at_rest()
    {
        var run = new SimulatedRun(
            Flight with { Duration = 14, Rests = [new(0, 2), new(7, 14)], Camera = new() { TrackCount = 60, TrackNoise = 0 } });
        List<Estimate> parked = run.Between(8, 14);

        Assert.InRange(run.Seconds(run.Estimates[0].TimeNs), 0, 0.6);
        Assert.All(parked, estimate => Assert.Equal(Health.Tracking, estimate.Health));
        Assert.InRange((parked[^1].WorldFromBody.Position - parked[0].WorldFromBody.Position).Length, 0, 0.005);
        Assert.DoesNotContain(run.Findings, finding => finding.Code == "frames-repeated");
    }

    [Theory]
    [InlineData("flying")]
    [InlineData("cruising")]
    [InlineData("parked")]
    public void A_frozen_camera_leads_to_coasting_and_not_to_a_standstill(string whenItFreezes)
    {
        Scenario scenario = whenItFreezes switch
        {
            "cruising" => Flight with { Motion = MotionKind.Corridor, Cruises = [new(4, 8)] },
            "parked" => Flight with { Rests = [new(4, 6)], Camera = new() { TrackCount = 60, TrackNoise = 0.05 } },
            _ => Flight,
        };
        ReadOnlyMemory<TrackPoint> held = default;
        var run = new SimulatedRun(scenario, tamper: all => all.Select(next =>
        {
            bool isFrozen = Nanoseconds.ToSeconds(next.TimeNs - scenario.StartNs) is > 5 and < 8;
            held = next is TrackMeasurement fresh && !isFrozen ? fresh.Points.ToArray() : held;
            return next is TrackMeasurement tracks ? tracks with { Points = held } : next;
        }));

        Assert.All(run.Between(7, 7.7), estimate =>
        {
            Assert.Equal(Health.Coasting, estimate.Health);
            Assert.Equal(run.Simulator.TruthAt(estimate.TimeNs).Velocity.Length, estimate.Velocity.Length, 0.15);
        });
        Assert.NotEmpty(run.Between(7, 7.7));
        Assert.Equal((Health.Tracking, 0), (run.Estimates[^1].Health, run.Estimator.Resets));
    }
}
