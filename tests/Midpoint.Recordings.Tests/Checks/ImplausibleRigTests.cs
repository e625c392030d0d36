using Midpoint.Geometry;
using Midpoint.Sensors;
using Midpoint.Simulation;
using static Midpoint.Recordings.Tests.Checks.Checked;

namespace Midpoint.Recordings.Tests.Checks;

/// <summary>What no rig can be is named at once, a sound part is not blamed, and the user has the last word.</summary>
public sealed class ImplausibleRigTests : IDisposable
{
    private static readonly Scenario Drive = ImuAlone with { Motion = MotionKind.Car, Duration = 30 };

    private readonly ScratchFolder _folder = new();

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 24)];

    [Theory]
    [InlineData(1.5, true)]
    [InlineData(2, true)]
    [InlineData(3, false)]
    public void The_lens_of_a_larger_image(double factor, bool withResolution)
    {
        Scenario scenario = Flight with { Camera = new CameraOptions { RateHz = 10 } };
        _folder.Recording(scenario, stated: rig => Enlarge(rig, factor, withResolution));

        CameraIntrinsics truth = new Simulator(scenario).Rig.Cameras[0].Intrinsics;
        CameraIntrinsics cured = Cure("calibration-mismatch", Severity.Error).Rig.Cameras[0].Intrinsics;
        Assert.Equal((truth.Width, truth.Height), (cured.Width, cured.Height));
        Assert.Equal(truth.FocalU, cured.FocalU, 0.01);
    }

    [Fact]
    public void Images_that_were_resized()
    {
        _folder.Recording(
            new Scenario { Duration = 0.2, Camera = new CameraOptions { Images = true } }, stated: rig => Enlarge(rig, 2, true));

        Assert.Equal(["image-size", "calibration-mismatch"], Check(_folder.Path).Select(finding => finding.Code));
        Assert.Contains("--set cam0.resolution=640,480 --set cam0.intrinsics=", Check(_folder.Path)[1].Message);
    }

    [Fact]
    public void A_lever_arm_in_millimetres()
    {
        Vector3D lever = new(0.02, -0.06, 0.01);
        _folder.Recording(Flight, stated: rig => Remount(rig, pose => pose with { Position = lever * 1000 }));

        Pose cured = Cure("lever-arm-implausible", Severity.Error).Rig.Cameras[0].BodyFromCamera;
        Assert.InRange((cured.Position - lever).Length, 0, 1e-4);
    }

    [Fact]
    public void An_overruled_finding_is_a_note_and_stops_nothing()
    {
        _folder.Recording(Flight, stated: rig => Remount(rig, pose => pose with { Position = new(12, 0, 0) }));
        var options = new RecordingOptions { Overrule = ["lever-arm-implausible"] };

        Made.Refused(() => RecordingCheck.Begin(Recording.Open(_folder.Path)), "--overrule lever-arm-implausible");
        RecordingCheck.Begin(Recording.Open(_folder.Path, options));
        Assert.Equal(Severity.Info, Assert.Single(RecordingCheck.All(_folder.Path, options)).Severity);
    }

    [Fact]
    public void A_camera_that_ends_early()
    {
        _folder.Tampered(Flight, next => next is TrackMeasurement && Seconds(next) > 5.05 ? null : next);

        Found("sensor-ends-early", Severity.Warning, _folder.Path, "cam0", "--duration 5.0");
        Assert.Empty(RecordingCheck.All(_folder.Path, new RecordingOptions { Duration = 5 }));
    }

    [Fact]
    public void A_camera_whose_clock_leaps_does_not_get_the_imu_blamed() => Found("clock-jump", Severity.Warning,
        _folder.Tampered(Flight, next => next is TrackMeasurement && Seconds(next) > 9
            ? next with { TimeNs = next.TimeNs + 86_400 * Nanoseconds.PerSecond }
            : next), "cam0");

    [Fact]
    public void Wheels_that_skid()
    {
        _folder.Recording(Drive with { Aids = [new WheelOptions { TrackWidth = 4.8 }] },
            stated: rig => rig with { Aids = [rig.Aids[0] with { TrackWidth = 1.6 }] });

        Assert.Equal(4.8, Cure("turns-overstated", Severity.Warning).Rig.Aids[0].TrackWidth!.Value, 0.3);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(7)]
    public void Odometry_that_skids_does_not_get_the_gyroscope_blamed(double factor) =>
        Found("turns-overstated", Severity.Warning, Turning(_ => factor), "odometry0");

    [Fact]
    public void A_spell_of_bad_turns_blames_nothing() =>
        Assert.DoesNotContain(Check(Turning(seconds => seconds is > 4 and < 22 ? 0.5 : 1)), found => found.Code == "gyro-unit");

    [Fact]
    public void Turns_that_are_bad_throughout_are_named() =>
        Assert.Contains(Check(Turning(_ => 0.5)), found => found.Code == "gyro-unit");

    [Theory]
    [MemberData(nameof(Seeds))]
    public void A_sound_rig_of_any_kind_is_not_blamed(int seed)
    {
        var random = new Random(seed);
        MotionKind[] motions = Enum.GetValues<MotionKind>();
        MotionKind motion = motions[seed % motions.Length];
        AidOptions[] aids = [new GnssOptions(), new OdometryOptions(), new PoseOptions(), new PositionOptions()];
        CameraOptions camera = new() { RateHz = 10, TrackCount = random.Next(30, 90), StereoBaseline = seed % 5 == 0 ? 0.1 : null };
        Scenario scenario = new()
        {
            Seed = seed,
            Motion = motion,
            Duration = random.Next(5, 25),
            Rests = random.Next(2) == 0 ? [new(0, random.Next(1, 6))] : [],
            Camera = random.Next(4) == 0 ? null : camera,
            Aids = [.. aids.Concat(motion == MotionKind.Car ? [new WheelOptions()] : []).Where(_ => random.Next(2) == 0)],
        };

        Assert.Empty(Check(_folder.Recording(scenario)));
    }

    public void Dispose() => _folder.Dispose();

    private static double Seconds(Measurement measurement) => Nanoseconds.ToSeconds(measurement.TimeNs - Flight.StartNs);

    private static Rig Enlarge(Rig rig, double factor, bool withResolution)
    {
        CameraIntrinsics lens = rig.Cameras[0].Intrinsics;
        lens = lens with { FocalU = factor * lens.FocalU, FocalV = factor * lens.FocalV };
        lens = lens with { CentreU = factor * lens.CentreU, CentreV = factor * lens.CentreV };
        lens = withResolution ? lens with { Width = (int)(factor * lens.Width), Height = (int)(factor * lens.Height) } : lens;
        return rig with { Cameras = [rig.Cameras[0] with { Intrinsics = lens }] };
    }

    private Recording Cure(string code, Severity severity) =>
        Recording.Open(_folder.Path, new RecordingOptions { Settings = Cured(code, severity, _folder.Path) });

    /// <summary>A drive whose odometry has each of its turns multiplied by a factor, given the time.</summary>
    private string Turning(Func<double, double> factor)
    {
        (Pose True, Pose Written)? last = null;
        return _folder.Tampered(Drive with { Aids = [new OdometryOptions()] }, next =>
        {
            if (next is not OdometryMeasurement { OdometryFromSensor: var pose } odometry)
            {
                return next;
            }

            var (before, written) = last ?? (pose, pose);
            Pose step = before.Inverse() * pose;
            last = (pose, written * step with { Rotation = Rotation.Exp(step.Rotation.Log() * factor(Seconds(next))) });
            return odometry with { OdometryFromSensor = last.Value.Written };
        });
    }
}
