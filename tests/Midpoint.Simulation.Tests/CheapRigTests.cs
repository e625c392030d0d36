using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Sensors;

namespace Midpoint.Simulation.Tests;

/// <summary>The faults of a cheap or wrongly described rig, each against the same scenario without it.</summary>
public class CheapRigTests
{
    private static readonly Scenario Tracks = new() { Duration = 1 };
    private static readonly Scenario Images = Tracks with
    {
        Camera = new() { Images = true, ImageNoise = 0, Intrinsics = new(LensModel.Pinhole, 150, 96, 200, 200, 75, 48) },
    };

    [Fact]
    public void The_true_gains_restore_the_readings_and_are_not_stated()
    {
        Simulator spoilt = With(Tracks, "imu-gains");
        ImuCalibration truth = spoilt.TrueRig.Imu;
        Assert.Equal(new Simulator(Tracks).Rig.Imu, spoilt.Rig.Imu);
        Assert.All(All<ImuMeasurement>(With(Tracks)).Zip(All<ImuMeasurement>(spoilt)), pair =>
        {
            ImuSample clean = pair.First.Sample, read = pair.Second.Sample;
            Assert.InRange((read.Accelerometer - clean.Accelerometer).Length / clean.Accelerometer.Length, 0.01, 0.04);
            Assert.InRange((read.Gyroscope - clean.Gyroscope).Length / clean.Gyroscope.Length, 0.01, 0.04);
            Assert.Equal(0, (truth.GyroscopeGain * read.Gyroscope - clean.Gyroscope).Length, 12);
            Assert.Equal(0, (truth.AccelerometerGain * read.Accelerometer - clean.Accelerometer).Length, 12);
        });
    }

    [Fact]
    public void A_misdescribed_camera_changes_only_what_is_stated()
    {
        Scenario stereo = Tracks with { Camera = new() { StereoBaseline = 0.1 } };
        Simulator told = With(stereo, "rolling-shutter"), spoilt = With(stereo, "unstated-shutter", "rough-lens", "rough-baseline");
        CameraCalibration first = spoilt.Rig.Cameras[0], second = spoilt.Rig.Cameras[1];

        Assert.Equal(Points(told), Points(spoilt));
        Assert.Equal(told.TrueRig.Cameras, spoilt.TrueRig.Cameras);
        Assert.Equal((0.03, 0), (told.Rig.Cameras[0].ReadoutTime, first.ReadoutTime));
        Assert.Equal((408, 327.5, -0.225), (first.Intrinsics.FocalV, first.Intrinsics.CentreU, first.Intrinsics.Distortion[0]));
        Assert.Equal(stereo.Camera!.Intrinsics, second.Intrinsics);
        Assert.Equal(0.117, (second.BodyFromCamera.Position - first.BodyFromCamera.Position).Length, 12);
    }

    [Fact]
    public void Late_stamps_are_late_by_their_mean_and_stay_in_order()
    {
        TrueFrame[] frames = [.. With(new() { Duration = 100, Camera = new() { RateHz = 40 } }, "jitter").TrueFrames()];
        double[] lateness = [.. frames.Select(frame => Nanoseconds.ToSeconds(frame.StampNs - frame.ExposedNs))];

        Assert.InRange(lateness.Average(), 0.0046, 0.0054);
        Assert.InRange(lateness.Min(), 0, 1e-4);
        Assert.Equal(0.9 / 40, lateness.Max(), 9);
    }

    [Fact]
    public void A_faulty_clock_moves_the_stamps_and_not_the_tracks()
    {
        Simulator clean = With(Tracks), spoilt = With(Tracks, "jitter", "clock-step");
        TrueFrame[] frames = [.. spoilt.TrueFrames()];

        Assert.Equal(Points(clean), Points(spoilt));
        Assert.Equal(All<TrackMeasurement>(clean).Select(frame => frame.TimeNs), frames.Select(frame => frame.ExposedNs));
        Assert.Equal(All<TrackMeasurement>(spoilt).Select(frame => frame.TimeNs), frames.Select(frame => frame.StampNs));
        Assert.All(frames[..10], frame => Assert.InRange(frame.StampNs - frame.ExposedNs, 1, 30_000_000));
        Assert.All(frames[10..], frame => Assert.InRange(frame.StampNs - frame.ExposedNs, 100_000_001, 130_000_000));
    }

    [Fact]
    public void Every_sixth_frame_repeats_the_one_before()
    {
        Simulator images = With(Images, "repeated-frames");
        int[] repeats = [5, 11, 17];

        Assert.Equal(repeats, Repeats(Pixels(images)));
        Assert.Equal(repeats, Repeats(Points(With(Tracks, "repeated-frames"))));
        Assert.Equal(repeats, images.TrueFrames().Index().Where(frame => frame.Item.IsRepeat).Select(frame => frame.Index));
        Assert.Equal(20, All<ImageMeasurement>(images).DistinctBy(image => image.TimeNs).Count());

        static IEnumerable<int> Repeats<T>(T[][] frames) =>
            Enumerable.Range(1, frames.Length - 1).Where(index => frames[index].SequenceEqual(frames[index - 1]));
    }

    [Fact]
    public void The_vehicle_hides_the_bottom_of_the_view_and_never_moves()
    {
        TrackPoint[][] points = Points(With(Tracks with { Camera = new() { TrackNoise = 0 } }, "own-body"));
        TrackPoint[] own = [.. points[0].Where(point => point.V >= 400)];
        Assert.Equal(50, own.Length);
        Assert.All(points, frame => Assert.Equal(own, frame.Where(point => point.V >= 400)));

        const int Scene = 80 * 150;
        byte[][] clean = Pixels(With(Images)), spoilt = Pixels(With(Images, "own-body"));
        Assert.Equal(clean[^1][..Scene], spoilt[^1][..Scene]);
        Assert.Equal(spoilt[0][Scene..], spoilt[^1][Scene..]);
        Assert.True(spoilt[0][Scene..].Distinct().Count() > 50);
    }

    [Fact]
    public void Blur_is_the_mean_of_sharp_images_over_the_exposure()
    {
        // The frames of a faster camera, of which the middle one is simultaneous, stand for the instants of the exposure.
        Scenario scenario = Images with { Duration = 0.12, Motion = MotionKind.FastRotation };
        CameraOptions camera = scenario.Camera!;
        byte[] Exposed(double seconds) => Pixels(new(scenario with { Camera = camera with { ExposureTime = seconds } }))[2];
        byte[][] instants = Pixels(new(scenario with { Camera = camera with { RateHz = 1000 } }))[90..111];
        double[] mean = [.. instants[0].Select((_, pixel) => instants.Average(instant => instant[pixel]))];

        // At the edges, the scene that moves into view is not in the sharp image.
        double Error(byte[] image) => Enumerable.Range(8 * 150, 80 * 150).Where(pixel => pixel % 150 is >= 8 and < 142)
            .Average(pixel => Math.Abs(image[pixel] - mean[pixel]));

        double error = Error(Exposed(0.021));
        Assert.InRange(error, 0, 0.1 * Error(Exposed(0)));
        Assert.InRange(error, 0, 0.5 * Math.Min(Error(Exposed(0.016)), Error(Exposed(0.026))));
    }

    [Fact]
    public void Exposure_scales_the_grey_levels_by_the_true_brightness()
    {
        Scenario scenario = Images with { Duration = 7, Camera = Images.Camera! with { RateHz = 2 } };
        Simulator spoilt = With(scenario, "changing-exposure");
        double[] brightness = [.. spoilt.TrueFrames().Select(frame => frame.Brightness)];

        Assert.InRange(brightness.Max() / brightness.Min(), 2, Math.Pow(2, 1.5));
        foreach (var (clean, exposed, gain) in Pixels(With(scenario)).Zip(Pixels(spoilt), brightness))
        {
            Assert.InRange(clean.Zip(exposed, (level, seen) => Math.Abs(Math.Min(255, level * gain) - seen)).Max(), 0, 1.5);
        }
    }

    [Fact]
    public void Fixes_come_late_and_freeze()
    {
        var scenario = new Scenario { Duration = 20, Camera = null, Aids = [new GnssOptions()] };
        Simulator spoilt = With(scenario, "late-fixes", "frozen-fixes");
        GnssMeasurement[] clean = All<GnssMeasurement>(With(scenario));

        Assert.Equal((0, -0.2), (spoilt.Rig.Aids[0].TimeOffset, spoilt.TrueRig.Aids[0].TimeOffset));
        Assert.Equal(
            clean.Select((fix, index) => (index is >= 50 and < 90 ? clean[50] : fix) with { TimeNs = fix.TimeNs + 200_000_000 }),
            All<GnssMeasurement>(spoilt));
    }

    [Fact]
    public void The_cheap_rig_is_its_parts_with_a_noisier_accelerometer()
    {
        Simulator whole = With(Images, "cheap-rig");
        Simulator parts =
            With(Images, "imu-gains", "rough-lens", "unstated-shutter", "jitter", "motion-blur", "changing-exposure");

        Assert.Equal(Pixels(parts), Pixels(whole));
        Assert.Equal(parts.TrueFrames(), whole.TrueFrames());
        Assert.Equal(parts.Rig.Cameras[0].ToString(), whole.Rig.Cameras[0].ToString());
        Assert.Equal(parts.TrueRig.Imu with { Noise = new(8.7e-5, 2e-5, 3.9e-3, 1e-3) }, whole.TrueRig.Imu);
    }

    [Theory]
    [InlineData("rough-baseline", "--stereo")]
    [InlineData("motion-blur", "--camera images")]
    [InlineData("changing-exposure", "--camera images")]
    [InlineData("late-fixes", "gnss")]
    public void A_fault_that_could_not_show_is_refused(string fault, string fix) =>
        Assert.Contains(fix, Assert.Throws<InputException>(() => With(Tracks, fault)).Message, StringComparison.Ordinal);

    private static Simulator With(Scenario scenario, params string[] faults) => new(faults.Aggregate(scenario, ScenarioFaults.Add));

    private static T[] All<T>(Simulator simulator) => [.. simulator.Measurements().OfType<T>()];

    private static TrackPoint[][] Points(Simulator simulator) =>
        [.. All<TrackMeasurement>(simulator).Select(frame => frame.Points.ToArray())];

    private static byte[][] Pixels(Simulator simulator) =>
        [.. All<ImageMeasurement>(simulator).Select(frame => ((GrayImage)frame.Content).Pixels.ToArray())];
}
