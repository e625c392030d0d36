using Midpoint.Estimation.Pipeline;
using Midpoint.Geometry;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Estimation.Tests;

public sealed class MeasurementPipelineTests
{
    private static readonly Simulator Flight = new(new Scenario
    {
        Duration = 1.5,
        Motion = MotionKind.FastRotation,
        Camera = new() { Images = true, StereoBaseline = 0.1, Intrinsics = new(LensModel.Pinhole, 320, 240, 200, 200, 160, 120) },
    });

    private static readonly Measurement[] Source = [.. Flight.Measurements()];

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Order_is_kept_and_the_tracks_do_not_depend_on_the_threads(bool viaDevice)
    {
        Measurement[] source = viaDevice ? [.. VirtualBoard.ViaDevice(Source, Flight.Rig.Imu)] : Source;
        Measurement[] one = Track(source, threads: 1), four = Track(source, threads: 4);

        Assert.Equal(source.Select(
            next => (next.TimeNs, next is ImageMeasurement)), one.Select(next => (next.TimeNs, next is TrackMeasurement)));
        Assert.Equal(one.Select(next => next.TimeNs), four.Select(next => next.TimeNs));
        Assert.Equal(Points(one), Points(four));
        Assert.All(one.OfType<TrackMeasurement>(), tracks => Assert.True(tracks.Points.Length > 20));
    }

    [Fact]
    public void The_predicted_turn_is_the_cameras()
    {
        var turns = new GyroscopeTurns(Flight.Rig.Cameras[0]);
        Array.ForEach(Source, turns.Add);
        long fromNs = Flight.StartNs + 500_000_000, toNs = fromNs + 200_000_000;
        Rotation WorldFromCamera(long timeNs) =>
            (Flight.TruthAt(timeNs).WorldFromBody * Flight.Rig.Cameras[0].BodyFromCamera).Rotation;
        Rotation expected = WorldFromCamera(fromNs).Inverse() * WorldFromCamera(toNs);

        Assert.Null(turns.Advance(fromNs));
        Assert.InRange((expected.Inverse() * turns.Advance(toNs)!.Value).Angle, 0, 0.1 * expected.Angle);
    }

    [Fact]
    public void Frames_do_not_pile_up_without_an_imu()
    {
        int given = 0, taken = 0;
        using var pipeline = new MeasurementPipeline(Flight.Rig, _ => taken++, new() { Threads = 2 });
        foreach (ImageMeasurement image in Source.OfType<ImageMeasurement>())
        {
            pipeline.Add(image);
            Assert.InRange(++given - taken, 0, 2 * 18);
        }

        Assert.True(taken > 0);
    }

    [Fact]
    public void One_damaged_image_is_left_out_and_named()
    {
        ImageMeasurement damaged = Source.OfType<ImageMeasurement>().Where(image => image.Camera == 0).ElementAt(5);
        List<Finding> findings = [];
        List<Measurement> output = [];
        using var pipeline = new MeasurementPipeline(Flight.Rig, output.Add, new() { Threads = 2 });
        pipeline.Reported += findings.Add;
        Array.ForEach(Source, next =>
            pipeline.Add(next == damaged ? damaged with { Content = new EncodedImage(new byte[9], "fifth") } : next));
        pipeline.Finish();

        Assert.Contains("fifth", Assert.Single(findings).Message);
        Assert.Equal(Source.Length - 2, output.Count);
    }

    [Theory]
    [InlineData(true, "calibrated for 320x240")]
    [InlineData(false, "in a row")]
    public void What_goes_wrong_on_another_thread_reaches_the_caller(bool isWrongSize, string reason)
    {
        ImageContent bad = isWrongSize ? new GrayImage(2, 2, new byte[4]) : new EncodedImage(new byte[9], "bad");
        IEnumerable<Measurement> source =
            Source.Select(next => next is ImageMeasurement image ? image with { Content = bad } : next);

        Assert.Contains(reason, Assert.Throws<InputException>(() => Track(source, threads: 3)).Message);
    }

    private static Measurement[] Track(IEnumerable<Measurement> source, int threads) =>
        [.. MeasurementPipeline.Track(Flight.Rig, source, new() { Threads = threads })];

    private static IEnumerable<TrackPoint> Points(Measurement[] output) =>
        output.OfType<TrackMeasurement>().SelectMany(tracks => tracks.Points.ToArray());
}
