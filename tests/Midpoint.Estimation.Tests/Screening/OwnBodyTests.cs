using System.Numerics;
using Midpoint.Estimation.Pipeline;
using Midpoint.Geometry;
using Midpoint.Sensors;
using Midpoint.Simulation;
using Midpoint.Vision;

namespace Midpoint.Estimation.Tests.Screening;

public class OwnBodyTests
{
    private const double PixelAngle = 1.0 / 400;
    private const int Stayers = 20, Points = 60;

    [Fact]
    public void Tracks_on_the_vehicle_neither_delay_the_start_nor_bend_the_path()
    {
        var run = new SimulatedRun(
            new() { Duration = 8, Camera = new() { TrackCount = 60, OwnBodyShare = 0.2, OwnBodyTrackCount = 80 } });

        Assert.InRange(run.Seconds(run.Estimates[0].TimeNs), 0, 3);
        Assert.InRange(run.Score.Ate, 0, 0.04);
        Assert.Contains("80 points", Assert.Single(run.Findings, finding => finding.Code == "own-body").Message);
    }

    [Fact]
    public void The_tracker_spends_its_corners_elsewhere_until_the_vehicle_leaves_the_view()
    {
        const double Share = 0.3, Gone = 5;
        var camera = new CameraOptions { Images = true, Intrinsics = new(LensModel.Pinhole, 320, 240, 200, 200, 160, 120) };
        var clear = new Simulator(new Scenario { Duration = 7, Motion = MotionKind.HandHeld, Camera = camera });
        var hidden = new Simulator(clear.Scenario with { Camera = camera with { OwnBodyShare = Share } });
        double Seconds(Measurement next) => Nanoseconds.ToSeconds(next.TimeNs - clear.StartNs);
        List<(double Seconds, int All, int Low)> frames = [];
        List<Finding> findings = [];
        using var pipeline = new MeasurementPipeline(clear.Rig, next => frames.AddRange(next is TrackMeasurement tracks
            ? [(Seconds(next), tracks.Points.Length, tracks.Points.ToArray().Count(point => point.V > 240 * (1 - Share)))]
            : []), new() { Tracker = new() { Tracks = 60 } });
        pipeline.Reported += findings.Add;
        foreach (Measurement next in hidden.Measurements().TakeWhile(next => Seconds(next) < Gone)
            .Concat(clear.Measurements().SkipWhile(next => Seconds(next) < Gone)))
        {
            pipeline.Add(next);
        }

        var masked = frames.Last(frame => frame.Seconds < Gone);
        Assert.InRange(frames[0].Low, 8, 60);
        Assert.InRange(masked.Low, 0, 2);
        Assert.InRange(masked.All, 50, 60);
        Assert.InRange(frames[^1].Low, 6, 60);
        Assert.Equal(("own-body", Severity.Info), (Assert.Single(findings).Code, findings[0].Severity));
    }

    [Theory]
    [InlineData(0, 0.1, true, Stayers)] // The rig sways.
    [InlineData(0.3, 0, true, Stayers)] // It turns steadily.
    [InlineData(0.3, 0, false, 0)] // It drives straight towards distant scenery, or a bus passes it, with a biased gyroscope.
    public void Points_that_stay_put_are_the_vehicle_only_if_the_camera_turns(double rate, double sway, bool isTrue, int found)
    {
        var finder = new OwnBodyFinder(PixelAngle);
        Feed(finder, 0, 40, seconds => rate * seconds + sway * Math.Sin(3 * seconds), isTrue, Stayers);

        Assert.Equal(found, finder.Count);
    }

    [Fact]
    public void A_still_image_is_not_the_vehicle_whatever_the_gyroscope_says()
    {
        var finder = new OwnBodyFinder(PixelAngle);
        Feed(finder, 0, 40, seconds => 0.1 * Math.Sin(3 * seconds), isTrue: false, stayers: Points);

        Assert.Equal(0, finder.Count);
    }

    [Fact]
    public void A_track_that_moves_again_is_no_longer_the_vehicle()
    {
        var finder = new OwnBodyFinder(PixelAngle);
        Feed(finder, 0, 30, seconds => 0.3 * seconds, isTrue: true, Stayers);
        Feed(finder, 30, 32, seconds => 0.3 * seconds, isTrue: true, stayers: 5);

        Assert.Equal(5, finder.Count);
    }

    /// <param name="yaw">What the gyroscope says. If that is not true, the points that move flow outwards.</param>
    private static void Feed(OwnBodyFinder finder, int from, int to, Func<double, double> yaw, bool isTrue, int stayers)
    {
        const double Period = 0.05;
        for (int frame = from; frame < to; frame++)
        {
            double seconds = frame * Period;
            finder.Begin(frame == 0 ? null : Rotation.Exp(Vector3D.UnitY * (yaw(seconds) - yaw(seconds - Period))));
            for (int id = 0; id < Points; id++)
            {
                var ray = new Vector3D(0.4 * Math.Cos(id), 0.4 * Math.Sin(id), 1);
                ray = id < stayers ? ray : isTrue ? Rotation.Exp(Vector3D.UnitY * -yaw(seconds)) * ray
                    : ray - Vector3D.UnitZ * (0.3 * seconds);
                finder.Add(id, new Vector2((float)ray.X, (float)ray.Y) / (float)(ray.Z * PixelAngle), ray.Normalized());
            }

            finder.End(Nanoseconds.FromSeconds(seconds));
        }
    }
}
