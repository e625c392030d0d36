using Midpoint.Geometry;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Vision.Tests;

public class FeatureTrackerTests
{
    private static readonly Lazy<TrackedClip> Plain = new(() => new(RenderedClip.Flight));
    private static readonly Lazy<RenderedClip> Swinging =
        new(() => new(MotionKind.FastRotation, 3, new() { Intrinsics = RenderedClip.Lens }));
    private static readonly Lazy<TrackedClip> SwingingTracked = new(() => new(Swinging.Value));

    private static RenderedClip Flight => RenderedClip.Flight;

    [Fact]
    public void Long_tracks_stay_on_their_points()
    {
        Assert.InRange(Plain.Value.MeanLife, 15, 60);
        Assert.InRange(Plain.Value.Error(50, fewest: 30), 0, 0.07);
        Assert.InRange(Plain.Value.Error(99), 0, 0.7);
    }

    [Fact]
    public void Tracks_fill_the_image_and_keep_their_number()
    {
        for (int frame = 0; frame < Flight.Frames.Length; frame++)
        {
            TrackPoint[] points = Plain.Value.Points(frame);
            Assert.InRange(points.Length, 105, 120);
            Assert.Equal(9, points.Select(point => ((int)(point.U / 128), (int)(point.V / 96))).Distinct().Count());
            Assert.Equal(points.Select(point => point.Id).Distinct().Order(), points.Select(point => point.Id));
        }
    }

    [Fact]
    public void The_same_images_give_the_same_tracks() => Assert.Equal(Plain.Value.Sightings, new TrackedClip(Flight).Sightings);

    [Theory]
    [InlineData("none")]
    [InlineData("biased by 20 deg/s")]
    [InlineData("mounted wrongly")]
    [InlineData("150 ms late")]
    public void A_bad_gyroscope_costs_few_tracks_in_fast_turns(string fault)
    {
        RenderedClip clip = Swinging.Value;
        TrackedClip good = SwingingTracked.Value;
        var bad = new TrackedClip(clip, hint: frame => fault switch
        {
            "none" => null,
            "biased by 20 deg/s" => clip.Turn(frame) * Rotation.Exp(new Vector3D(1, -1, 1) * (0.35 * 0.05)),
            "mounted wrongly" => Rotation.Exp(Rotation.Exp(Vector3D.UnitZ * 2) * clip.Turn(frame).Log()),
            _ => clip.Turn(Math.Max(0, frame - 3)),
        });
        Assert.InRange(good.MeanLife, 5, 60);
        Assert.InRange(bad.MeanLife / good.MeanLife, 0.85, 1.15);
        Assert.InRange(bad.Error(98), 0, 0.7);
    }

    [Fact]
    public void The_gyroscope_carries_tracks_through_a_jerk_too_large_for_the_pyramid()
    {
        RenderedClip clip = Swinging.Value;
        Rotation Leap(int from) => clip.WorldFromCamera(from).Rotation.Inverse() * clip.WorldFromCamera(from + 4).Rotation;
        int start = Enumerable.Range(0, clip.Frames.Length - 4).MaxBy(frame => Leap(frame).Angle);
        int Survivors(Rotation? hint)
        {
            var tracker = new FeatureTracker(clip.Cameras, new() { Tracks = 120 });
            tracker.Track(0, clip.Frames[start].Images);
            tracker.Track(50_000_000, clip.Frames[start + 4].Images, hint);
            return tracker.Points(0).ToArray().Count(point => point.Id < 120);
        }

        Assert.InRange(Survivors(Leap(start)), 40, 120);
        Assert.InRange(Survivors(null), 0, 10);
    }

    [Fact]
    public void Sudden_changes_of_exposure_lose_and_move_nothing()
    {
        var tracked = new TrackedClip(Flight, alter: (image, frame, _) =>
            frame / 5 % 2 == 0 ? image : RenderedClip.Alter(image, (value, _) => 0.3 * value + 20));
        Assert.InRange(tracked.MeanLife / Plain.Value.MeanLife, 0.9, 1.1);
        Assert.InRange(tracked.Error(50), 0, 0.08);
    }

    [Fact]
    public void A_burst_of_blur_keeps_most_tracks()
    {
        static GrayImage Smear(GrayImage image) =>
            RenderedClip.Alter(image, (_, i) =>
                Enumerable.Range(i - 3, 7).Average(at => image.Pixels.Span[Math.Clamp(at, 0, image.Pixels.Length - 1)]));
        var tracked = new TrackedClip(Flight, alter: (image, frame, _) => frame is 30 or 31 ? Smear(image) : image);
        Assert.InRange(tracked.Survival(29) * tracked.Survival(30) * tracked.Survival(31), 0.5, 1);
    }

    [Fact]
    public void A_covered_lens_gives_no_points_and_new_ids_follow()
    {
        var random = new Random(1);
        var tracked = new TrackedClip(Flight, alter: (image, frame, _) => frame switch
        {
            10 => RenderedClip.Alter(image, (_, _) => 255),
            11 or 12 => RenderedClip.Alter(image, (_, _) => 6 + random.Next(-2, 3)),
            _ => image,
        });
        Assert.Empty(tracked.Points(10).Concat(tracked.Points(11)).Concat(tracked.Points(12)));
        Assert.Equal(120, tracked.Points(13).Length);
        Assert.True(tracked.Points(13).Min(point => point.Id) > tracked.Points(9).Max(point => point.Id));
    }

    [Fact]
    public void Tracks_outlive_a_missing_image()
    {
        var tracked = new TrackedClip(Flight, hint: _ => null, alter: (image, frame, _) => frame == 20 ? null : image);
        Assert.Empty(tracked.Points(20));
        Assert.InRange(
            tracked.Points(19).IntersectBy(tracked.Points(21).Select(point => point.Id), point => point.Id).Count(), 90, 120);
    }

    [Fact]
    public void Points_on_something_that_moves_by_itself_are_dropped()
    {
        // A square of the first image, 80 pixels wide, bobs over the scene.
        GrayImage first = Flight.Frames[0].Images[0];
        static (int X, int Y) Corner(int frame) =>
            (150 + (int)(25 * Math.Sin(frame * 0.25)), 100 + (int)(25 * Math.Cos(frame * 0.25)));
        static bool IsOn(double u, double v, int frame, int inset) =>
            Math.Max(Math.Abs(u - Corner(frame).X - 40), Math.Abs(v - Corner(frame).Y - 40)) < 40 - inset;
        var tracked = new TrackedClip(Flight, alter: (image, frame, _) => RenderedClip.Alter(image, (value, i) =>
            IsOn(i % 384, i / 384, frame, 0) ? first.Pixels.Span[i - Corner(frame).Y * 384 - Corner(frame).X] : value));
        var riders = tracked.Sightings.Where(seen => IsOn(seen.Point.U, seen.Point.V, seen.Frame, 8)).GroupBy(seen => seen.Point.Id)
            .ToArray();
        Assert.NotEmpty(riders);
        Assert.InRange(riders.Max(track => track.Count()), 1, 20);
    }

    [Fact]
    public void No_patch_touches_the_mask()
    {
        GrayImage mask = RenderedClip.Alter(Flight.Frames[0].Images[0], (_, i) => i % 384 is >= 100 and <= 200 ? 0 : 255);
        var tracked = new TrackedClip(Flight, [Flight.Cameras[0] with { Mask = mask }]);
        Assert.DoesNotContain(tracked.Sightings, seen => seen.Point.U is > 95 and < 205);
        Assert.Contains(tracked.Sightings, seen => seen.Point.U is > 205 and < 212);
        Assert.Throws<InputException>(() => new FeatureTracker([Flight.Cameras[0] with { Mask = mask with { Height = 100 } }]));
    }

    [Theory]
    [InlineData(LensModel.Equidistant, 130, 0)]
    [InlineData(LensModel.Unified, 330, 1.3)]
    public void Wide_lenses_are_tracked_in_stereo(LensModel model, double focal, double xi)
    {
        var clip = new RenderedClip(MotionKind.Flight, 1,
            new() { Intrinsics = new(model, 320, 288, focal, focal, 160, 144) { Xi = xi }, StereoBaseline = 0.11 });
        var tracked = new TrackedClip(clip, clip.Cameras);
        Assert.InRange(tracked.MeanLife, 10, 21);
        Assert.InRange(tracked.Points(15, camera: 1).Length, 80, 120);
        Assert.InRange(tracked.Error(90, camera: 1), 0, 0.3);
    }

    [Fact]
    public void The_second_camera_sees_the_same_points_at_another_exposure()
    {
        var tracked = new TrackedClip(Flight, Flight.Cameras, alter: (image, _, camera) =>
            camera == 0 ? image : RenderedClip.Alter(image, (value, _) => 0.6 * value));
        Assert.InRange(
            tracked.Sightings.Count(seen => seen.Camera == 1) / (double)tracked.Sightings.Count(seen => seen.Camera == 0), 0.85, 1);
        Assert.InRange(tracked.Error(50, camera: 1), 0, 0.08);
        Assert.InRange(tracked.Error(99, camera: 1), 0, 0.7);
    }

    [Fact]
    public void A_second_camera_that_is_upside_down_finds_the_same_matches()
    {
        CameraCalibration second = Flight.Cameras[1];
        second = second with
        {
            BodyFromCamera = second.BodyFromCamera * new Pose(Rotation.Exp(Vector3D.UnitZ * Math.PI), default),
            Intrinsics =
                second.Intrinsics with { CentreU = 383 - second.Intrinsics.CentreU, CentreV = 287 - second.Intrinsics.CentreV },
        };
        var upright = new FeatureTracker(Flight.Cameras);
        var turned = new FeatureTracker([Flight.Cameras[0], second]);
        GrayImage[] images = Flight.Frames[0].Images;
        upright.Track(0, images);
        turned.Track(0, [images[0], RenderedClip.Alter(images[1], (_, i) => images[1].Pixels.Span[^(i + 1)])]);
        var gaps = upright.Points(1).ToArray()
            .Join(turned.Points(1).ToArray(), a => a.Id, b => b.Id, (a, b) => double.Hypot(a.U + b.U - 383, a.V + b.V - 287));
        Assert.InRange(gaps.Count(gap => gap < 0.05), 140, 180);
    }

    [Theory]
    [InlineData(120)]
    [InlineData(1500)]
    public void A_frame_allocates_nothing(int tracks)
    {
        var tracker = new FeatureTracker(Flight.Cameras, new() { Tracks = tracks });
        long allocated = 0;
        foreach ((int frame, (long timeNs, GrayImage[] images)) in Flight.Frames[..16].Index())
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            tracker.Track(timeNs, images);
            allocated += frame < 8 ? 0 : GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Assert.InRange(allocated, 0, 8 * 64);
        Assert.InRange(tracker.Points(0).Length, tracks / 2, tracks);
    }

    [Fact]
    public void An_impossible_number_of_tracks_is_an_input_error() =>
        Assert.Throws<InputException>(() => new FeatureTracker(Flight.Cameras, new() { Tracks = 0 }));
}
