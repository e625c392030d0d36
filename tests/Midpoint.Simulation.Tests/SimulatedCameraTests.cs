using Midpoint.Geometry;
using Midpoint.Sensors;
using Midpoint.Simulation.Scenes;
using Midpoint.Vision;

namespace Midpoint.Simulation.Tests;

public class SimulatedCameraTests
{
    private static readonly CameraIntrinsics Fisheye =
        new(LensModel.Equidistant, 320, 240, 110, 110, 160, 120) { Distortion = [0.01] };

    [Theory]
    [InlineData(0, 0)]
    [InlineData(0.12, 0.03)]
    [InlineData(0, -0.02)]
    public void The_rays_of_a_track_meet_under_the_true_calibration(double offset, double readout)
    {
        var camera = new CameraOptions { TrackNoise = 0, StereoBaseline = 0.1, TimeOffset = offset, ReadoutTime = readout };
        var simulator = new Simulator(new() { Duration = 0.3, Motion = MotionKind.FastRotation, Camera = camera });
        var tracks = simulator.Measurements().OfType<TrackMeasurement>()
            .SelectMany(frame => frame.Points.ToArray()
                .Select(point => (point.Id, Ray: Ray(simulator, frame.TimeNs, frame.Camera, point.U, point.V))))
            .GroupBy(seen => seen.Id, seen => seen.Ray).Where(rays => rays.Count() > 3).ToList();

        Assert.True(tracks.Count > 100);
        Assert.All(tracks, rays =>
        {
            var (first, last) = (rays.First(), rays.Last());
            Assert.InRange(Math.Abs(first.Direction.Cross(last.Direction).Normalized().Dot(last.Origin - first.Origin)), 0, 1e-5);
        });
    }

    [Fact]
    public void A_covered_lens_ends_every_track_and_stamps_stay_in_order()
    {
        var simulator = new Simulator(new() { Duration = 2, Camera = new() { Covered = [new(0.5, 1)], TimeOffset = -0.1 } });
        List<Measurement> all = [.. simulator.Measurements()];
        long[][] ids =
            [.. all.OfType<TrackMeasurement>().Select(frame => frame.Points.ToArray().Select(point => point.Id).ToArray())];

        Assert.Equal(all.Select(m => m.TimeNs).Order(), all.Select(m => m.TimeNs));
        Assert.InRange(ids[9].Length, 145, 150);
        Assert.All(ids[10..20], Assert.Empty);
        Assert.True(ids[20].Min() > ids[9].Max());
    }

    [Theory]
    [InlineData(MotionKind.FastRotation, 0.03)]
    [InlineData(MotionKind.FastRotation, -0.03)]
    [InlineData(MotionKind.Corridor, 0)]
    public void A_point_of_a_wall_keeps_its_brightness_from_frame_to_frame(MotionKind motion, double readout)
    {
        var camera = new CameraOptions { Images = true, ImageNoise = 0, ReadoutTime = readout, Intrinsics = Fisheye };
        var simulator = new Simulator(new() { Duration = 0.1, Motion = motion, Camera = camera });
        ImageMeasurement[] frames = [.. simulator.Measurements().OfType<ImageMeasurement>()];
        Room room = Room.Around(motion, 0.1, blankWall: false);
        var lens = CameraModel.Create(Fisheye);

        double Difference(double shift)
        {
            List<double> differences = [];
            for (int index = 0; index < 1000; index++)
            {
                double u = 60 + index % 40 * 5, v = 60 + index / 40 * 5, laterU = u, laterV = v;
                var (origin, direction) = Ray(simulator, frames[0].TimeNs, 0, u, v);
                Vector3D point = origin + direction * room.DistanceToTexture(origin, direction)!.Value;
                for (int pass = 0; pass < 4; pass++)
                {
                    Assert.True(lens.TryProject(
                        WorldFromCamera(simulator, frames[1].TimeNs, 0, laterV).Inverse() * point, out laterU, out laterV));
                }

                differences.Add(Math.Abs(Brightness(frames[0], u, v) - Brightness(frames[1], laterU + shift, laterV)));
            }

            return differences.Average();
        }

        Assert.InRange(Difference(0), 0, 6);
        Assert.True(Math.Min(Difference(-0.5), Difference(0.5)) > 1.5 * Difference(0));
    }

    [Fact]
    public void A_blank_wall_has_no_texture_and_no_tracks()
    {
        var narrow = new CameraIntrinsics(LensModel.Pinhole, 64, 48, 900, 900, 32, 24);
        var scenario = new Scenario { Duration = 0.01, Motion = MotionKind.Corridor };
        Measurement Frame(bool blank, bool images) =>
            new Simulator(
                scenario with { Camera = new() { Intrinsics = narrow, BlankWall = blank, Images = images, ImageNoise = 0 } })
                .Measurements().First(measurement => measurement is not ImuMeasurement);
        int Shades(bool blank) => ((GrayImage)((ImageMeasurement)Frame(blank, true)).Content).Pixels.ToArray().Distinct().Count();

        Assert.Equal(1, Shades(blank: true));
        Assert.True(Shades(blank: false) > 20);
        Assert.Equal(0, ((TrackMeasurement)Frame(blank: true, images: false)).Points.Length);
    }

    private static Pose WorldFromCamera(Simulator simulator, long stampNs, int index, double row)
    {
        CameraCalibration camera = simulator.TrueRig.Cameras[index];
        double late = camera.TimeOffset + camera.ReadoutTime * (row / (camera.Intrinsics.Height - 1) - 0.5);
        return simulator.TruthAt(stampNs + Nanoseconds.FromSeconds(late)).WorldFromBody * camera.BodyFromCamera;
    }

    private static (Vector3D Origin, Vector3D Direction) Ray(Simulator simulator, long stampNs, int camera, double u, double v)
    {
        Assert.True(CameraModel.Create(simulator.Rig.Cameras[camera].Intrinsics).TryUnproject(u, v, out Vector3D bearing));
        Pose worldFromCamera = WorldFromCamera(simulator, stampNs, camera, v);
        return (worldFromCamera.Position, worldFromCamera.Rotation * bearing);
    }

    private static double Brightness(ImageMeasurement frame, double u, double v)
    {
        var image = (GrayImage)frame.Content;
        ReadOnlySpan<byte> at = image.Pixels.Span[((int)v * image.Width + (int)u)..];
        return double.Lerp(double.Lerp(at[0], at[1], u % 1), double.Lerp(at[image.Width], at[image.Width + 1], u % 1), v % 1);
    }
}
