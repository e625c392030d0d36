using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Sensors;
using Midpoint.Simulation;
using static Midpoint.Recordings.Tests.Checks.Checked;

namespace Midpoint.Recordings.Tests.Checks;

/// <summary>Each mistake is found, alone, and the setting that its message proposes cures it.</summary>
public sealed class MistakeTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    [Theory]
    [InlineData(MotionKind.Flight)]
    [InlineData(MotionKind.HandHeld)]
    [InlineData(MotionKind.Corridor)]
    [InlineData(MotionKind.PureRotation)]
    [InlineData(MotionKind.FastRotation)]
    [InlineData(MotionKind.Car)]
    public void A_clean_recording_has_no_finding(MotionKind motion) =>
        Assert.Empty(
            Check(_folder.Recording(Flight with { Motion = motion, Rests = [new(0, 2)], Aids = [new OdometryOptions()] })));

    [Fact]
    public void Any_proper_mounting_is_clean()
    {
        var turn = new Pose(Rotation.Exp(new Vector3D(2, -1, 0.5)), default);
        Assert.Empty(Check(_folder.Recording(
            Flight, sample => new(sample.TimeNs, turn * sample.Gyroscope, turn * sample.Accelerometer), rig =>
            Remount(rig, pose => turn * pose))));
    }

    [Theory]
    [InlineData(9.80665)]
    [InlineData(0.00980665)]
    public void Accel_unit(double unit) =>
        Cured("accel-unit", Severity.Error,
            _folder.Recording(ImuAlone, sample => sample with { Accelerometer = sample.Accelerometer / unit }));

    [Theory]
    [InlineData(MotionKind.HandHeld)]
    [InlineData(MotionKind.Car)]
    public void Gyro_unit(MotionKind motion) =>
        Cured("gyro-unit", Severity.Error, _folder.Recording(ImuAlone with { Motion = motion }, sample =>
            sample with { Gyroscope = sample.Gyroscope * 57.2958 }));

    [Fact]
    public void Gyro_unit_at_rest() => Cured("gyro-unit", Severity.Error, _folder.Recording(
        ImuAlone with { Rests = [new(0, 20)], Imu = new ImuOptions { InitialBias = default(ImuBias) } },
        sample => sample with { Gyroscope = sample.Gyroscope * 57.2958 }));

    [Fact]
    public void Gyro_unit_from_the_camera()
    {
        // Radians that are called degrees are too small for gravity to show them.
        Finding finding = Check(_folder.Recording(Flight), Settings.Load(null, ["imu0.gyroscope_unit=deg/s"]))[0];
        Assert.Equal(("gyro-unit", Severity.Error), (finding.Code, finding.Severity));
        Assert.EndsWith("the turns of cam0, where a radian is 57.3 degrees. Use --set imu0.gyroscope_unit=rad/s", finding.Message,
            StringComparison.Ordinal);
    }

    [Fact]
    public void Columns_swapped() =>
        Cured("columns-swapped", Severity.Error,
            _folder.Recording(ImuAlone, sample => new(sample.TimeNs, sample.Accelerometer, sample.Gyroscope)));

    [Fact]
    public void Gravity_missing()
    {
        var truth = new Simulator(ImuAlone);
        Found("gravity-missing", Severity.Error, _folder.Recording(ImuAlone, sample => sample with
        {
            Accelerometer = sample.Accelerometer - truth.TruthAt(sample.TimeNs).WorldFromBody.Rotation.Inverse() * new Vector3D(
                0, 0, 9.81),
        }), "Export the raw accelerometer");
    }

    [Theory]
    [InlineData(true, true, true)]
    [InlineData(true, true, false)]
    [InlineData(false, true, false)]
    [InlineData(false, false, true)]
    [InlineData(false, true, true)]
    public void Axes_mirrored(bool camera, bool gyroscope, bool accelerometer)
    {
        static Vector3D Mirror(Vector3D v, bool mirrored) => mirrored ? v with { Y = -v.Y } : v;
        Cured("axes-mirrored", Severity.Error, _folder.Recording(
            camera ? Flight : ImuAlone with { Motion = MotionKind.PureRotation },
            sample => new(sample.TimeNs, Mirror(sample.Gyroscope, gyroscope), Mirror(sample.Accelerometer, accelerometer))));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void An_accelerometer_with_every_axis_negated(bool camera) => Cured("axes-mirrored", Severity.Error,
        _folder.Recording(camera ? Flight : ImuAlone with { Aids = [new OdometryOptions()] },
            sample => sample with { Accelerometer = -sample.Accelerometer }));

    [Fact]
    public void The_mirrored_axis_is_named_when_gravity_shows_only_a_mirror() => Cured("axes-mirrored", Severity.Error,
        _folder.Recording(ImuAlone with { Motion = MotionKind.PureRotation, Aids = [new OdometryOptions()] }, sample => new(
            sample.TimeNs, sample.Gyroscope with { X = -sample.Gyroscope.X },
            sample.Accelerometer with { X = -sample.Accelerometer.X })));

    [Fact]
    public void Extrinsic_inverted() =>
        Cured("extrinsic-inverted", Severity.Warning,
            _folder.Recording(Flight, stated: rig => Remount(rig, pose => pose.Inverse())));

    [Fact]
    public void Extrinsic_wrong() => Cured("extrinsic-wrong", Severity.Warning,
        _folder.Recording(Flight, stated: rig => Remount(rig, pose => pose with { Rotation = Rotation.Identity })));

    [Fact]
    public void Wheels_upside_down() => Found("extrinsic-wrong", Severity.Warning, _folder.Recording(ImuAlone with
    {
        Motion = MotionKind.Car,
        Aids = [new WheelOptions { MountingError = new Pose(Rotation.Exp(Vector3D.UnitX * Math.PI), default) }],
    }), "must point up");

    [Fact]
    public void Clocks_disjoint() => Cured("clocks-disjoint", Severity.Error,
        _folder.Recording(Flight with { StartNs = 1_700_000_000_000_000_000 }, sample =>
            sample with { TimeNs = sample.TimeNs - 1_699_999_990_000_000_000 }));

    [Theory]
    [InlineData(0.03, false)]
    [InlineData(-0.12, false)]
    [InlineData(0.12, true)]
    public void Time_offset(double offset, bool images)
    {
        CameraOptions camera = Flight.Camera! with { TimeOffset = offset, Images = images };
        string path = _folder.Recording(Flight with { Camera = camera, Duration = images ? 7 : 14, Motion = MotionKind.HandHeld });
        Settings fix = Cured("time-offset", Severity.Warning, path);
        Assert.Equal(offset, Recording.Open(path, new RecordingOptions { Settings = fix }).Rig.Cameras[0].TimeOffset, 0.005);
    }

    [Fact]
    public void Stamps_unordered()
    {
        List<ImuSample> clean = Made.Samples(_folder.Recording(ImuAlone));
        _folder.EditLines(Imu, lines =>
        {
            lines.Insert(900, "9" + lines[900]);
            lines.Reverse(3, 2);
            lines.Insert(2, lines[2]);
        });
        Found("stamps-unordered", Severity.Warning, _folder.Path, "Reordered 1 reading,", "1 duplicate and 1 too far", "line 4");
        Assert.Equal(clean, Made.Samples(_folder.Path));
    }

    [Fact]
    public void A_clock_that_restarts_is_an_error()
    {
        _folder.Recording(ImuAlone);
        _folder.EditLines(Imu, lines => lines.AddRange(lines[1..]));
        Found("stamps-unordered", Severity.Error, _folder.Path, "line 2803", "restarted");
    }

    [Fact]
    public void Two_streams_in_one_log_are_an_error()
    {
        _folder.Recording(ImuAlone, sample =>
            sample.TimeNs % 10_000_000 == 0 ? sample : new(sample.TimeNs + 350_000_000, default, default));
        Found("stamps-unordered", Severity.Error, _folder.Path, "two interleaved streams", "0.345 s");
    }

    [Theory]
    [InlineData(0)]
    [InlineData(4_000_000)]
    public void Stamps_bursty(int jitterNs)
    {
        Scenario scenario = ImuAlone with { Duration = 19.996, Imu = new ImuOptions { Gaps = [new(9.999, 10.199)] } };
        static long Burst(long timeNs) => timeNs / 50_000_000;
        _folder.Recording(scenario, sample => sample with
        {
            TimeNs = Burst(sample.TimeNs) * 50_000_000 + 45_000_000
                + (long)(jitterNs * (new Random((int)Burst(sample.TimeNs) * 7919).NextDouble() - 0.5)),
        });

        Assert.Equal(["imu-gap", "stamps-bursty"], Check(_folder.Path).Select(finding => finding.Code).Order());
        Assert.Equal(new Simulator(scenario).Measurements().Select(sample => sample.TimeNs),
            Made.Samples(_folder.Path).Select(sample => sample.TimeNs),
            (truth, fitted) => Math.Abs(truth - fitted) <= jitterNs / 4 + 10);
    }

    [Theory]
    [InlineData(0.025)]
    [InlineData(0.5)]
    public void Imu_gap(double seconds) => Found("imu-gap", Severity.Warning,
        _folder.Recording(ImuAlone with { Imu = new ImuOptions { Gaps = [new(5.001, 5.001 + seconds)] } }), "1 gap", "line 1003");

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Imu_clipping(bool rangeIsStated) => Found("imu-clipping", Severity.Warning, _folder.Recording(
        ImuAlone with { Knocks = [5], Imu = new ImuOptions { AccelerometerRange = 19.6133 } },
        stated: rig => rangeIsStated ? rig : new Rig(new ImuCalibration(rig.Imu.Noise))), "5.0");

    [Fact]
    public void Bad_value()
    {
        List<ImuSample> clean = Made.Samples(_folder.Recording(ImuAlone));
        _folder.EditLines(Imu, lines =>
        {
            lines[99] = lines[99][..lines[99].LastIndexOf(',')] + ",NaN";
            lines[^1] = lines[^1][..40];
            lines.Add("Battery was low, repeat on Monday");
        });
        Found("bad-value", Severity.Warning, _folder.Path, "3 rows", "line 100", "'NaN'");
        Assert.Equal([.. clean[..98], .. clean[99..^1]], Made.Samples(_folder.Path));
    }

    [Fact]
    public void Images_missing()
    {
        _folder.Recording(new Scenario { Duration = 0.5, Camera = new CameraOptions { Images = true } });
        string[] images = [.. Directory.GetFiles(_folder["mav0/cam0/data"]).Order()];
        Array.ForEach(images[2..5], File.Delete);
        Found("images-missing", Severity.Warning, _folder.Path, $"3 of {images.Length}", "line 4");
        Assert.Equal(images.Length - 3, Recording.Open(_folder.Path).Read().Count(measurement => measurement is ImageMeasurement));

        Array.ForEach(images, File.Delete);
        Found("images-missing", Severity.Error, _folder.Path, "None of");
    }

    [Theory]
    [InlineData(14.1, Severity.Warning)]
    [InlineData(0.05, Severity.Info)]
    public void Noise_implausible(double factor, Severity severity)
    {
        ImuNoise truth = ImuAlone.Imu.Noise;
        string path = _folder.Recording(ImuAlone, stated: _ => new Rig(new ImuCalibration(truth with
        {
            GyroscopeNoiseDensity = truth.GyroscopeNoiseDensity * factor,
            AccelerometerNoiseDensity = truth.AccelerometerNoiseDensity * factor,
        })));
        ImuNoise proposed = Recording.Open(
            path, new RecordingOptions { Settings = Cured("noise-implausible", severity, path) }).Rig.Imu.Noise;
        Assert.Equal(1, proposed.AccelerometerNoiseDensity / truth.AccelerometerNoiseDensity, 0.2);
    }

    [Fact]
    public void Noise_beyond_any_chip_is_named_under_vibration()
    {
        ImuNoise shaken = ImuAlone.Imu.Noise with { GyroscopeNoiseDensity = 0.004, AccelerometerNoiseDensity = 0.06 };
        Cured("noise-implausible", Severity.Warning, _folder.Recording(ImuAlone with { Imu = new ImuOptions { Noise = shaken } },
            stated: _ => new Rig(new ImuCalibration(shaken with { GyroscopeNoiseDensity = 0.016 }))));
    }

    [Theory]
    [InlineData(320, 240, Severity.Error)]
    [InlineData(540, 480, Severity.Warning)]
    public void Tracks_of_another_resolution(int width, int height, Severity severity) =>
        Found("calibration-mismatch", severity,
            _folder.Recording(Flight with { Camera = new CameraOptions() }, stated: rig => rig with
            {
                Cameras = [rig.Cameras[0] with { Intrinsics = rig.Cameras[0].Intrinsics with { Width = width, Height = height } }],
            }), $"{width}x{height}");

    [Fact]
    public void An_image_list_may_have_other_columns()
    {
        _folder.Recording(new Scenario { Duration = 0.2, Camera = new CameraOptions { Images = true } });
        long[] Frames() => [.. Recording.Open(_folder.Path).Read().OfType<ImageMeasurement>().Select(image => image.TimeNs)];
        long[] clean = Frames();
        string list = _folder["mav0/cam0/data.csv"];
        File.WriteAllLines(list, File.ReadAllLines(list).Select(row => $"{row},note"));
        Assert.NotEmpty(clean);
        Assert.Equal(clean, Frames());
    }

    [Fact]
    public void An_empty_path_is_refused_as_such()
    {
        Made.Refused(() => Recording.Open(""), "An empty path");
        Made.Refused(() => new Writing.RecordingWriter("", new Simulator(ImuAlone).Rig), "--out is empty");
    }

    [Fact]
    public void A_near_miss_in_a_sensor_file()
    {
        _folder.Recording(ImuAlone);
        File.AppendAllText(_folder["mav0/imu0/sensor.yaml"], "serial_number: 7\naccelerometer_units: g\n");
        Found("unknown-key", Severity.Warning, _folder.Path, "Did you mean accelerometer_unit?");
    }

    [Fact]
    public void A_run_is_stopped_before_or_while_it_goes_wrong()
    {
        _folder.Recording(Flight, sample => sample with { Gyroscope = sample.Gyroscope / 57.2958 });
        Assert.Equal("accel-unit", Assert.Throws<InputException>(() =>
            RecordingCheck.Begin(Recording.Open(_folder.Path, Made.With("imu0.accelerometer_unit=g")))).Code);

        var recording = Recording.Open(_folder.Path);
        var check = RecordingCheck.Begin(recording);
        Assert.Equal("gyro-unit", Assert.Throws<InputException>(() => recording.Read().ToList().ForEach(check.Add)).Code);
    }

    public void Dispose() => _folder.Dispose();
}
