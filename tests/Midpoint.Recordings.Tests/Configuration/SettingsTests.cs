using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Recordings.Tests.Configuration;

public sealed class SettingsTests : IDisposable
{
    private static readonly ImuCalibration Board = new(new ImuNoise(1, 1, 1, 1)) { RateHz = 200 };

    private readonly ScratchFolder _folder = new();

    private enum Method
    {
        GaussNewton,
        DogLeg,
    }

    [Theory]
    [InlineData("calibration-v1.yaml")]
    [InlineData("kalibr-camchain.yaml")]
    [InlineData("vins-mono.yaml")]
    public void Every_dialect_gives_the_same_camera(string name)
    {
        CameraCalibration camera = Settings.Load([Made.Sample(name)], null).ToRig(Board, ["cam0"]).Cameras[0];

        Assert.Equal(new CameraIntrinsics(LensModel.Pinhole, 640, 480, 400, 410, 320, 240),
            camera.Intrinsics with { Distortion = [] });
        Assert.Equal([-0.25, 0.06, 0.001, 0.002], camera.Intrinsics.Distortion);
        Assert.Equal(0, (camera.BodyFromCamera * Vector3D.UnitX - new Vector3D(0.1, 1.2, 0.3)).Length, 12);
        Assert.Equal((0.012, 0.03), (camera.TimeOffset, Math.Round(camera.ReadoutTime, 9)));
    }

    [Fact]
    public void A_chained_camera_follows_the_one_before()
    {
        CameraCalibration second = Settings.Load([Made.Sample("kalibr-camchain.yaml")], null).ToRig(Board, ["cam1"]).Cameras[0];
        Assert.Equal(0, (second.BodyFromCamera.Position - new Vector3D(0.1, 0.7, 0.3)).Length, 12);
        Assert.Equal((LensModel.Unified, 1.5, 900), (second.Intrinsics.Model, second.Intrinsics.Xi, second.Intrinsics.FocalU));
    }

    [Fact]
    public void Per_sample_noise_becomes_densities_at_the_measured_rate()
    {
        _folder.Recording(new Scenario { Duration = 1, Camera = null, Imu = new ImuOptions { RateHz = 100 } });
        ImuNoise noise = Recording.Open(
            _folder.Path, new RecordingOptions { Settings = Settings.Load([Made.Sample("vins-mono.yaml")], null) }).Rig.Imu.Noise;
        Assert.Equal(0.04 * Math.Sqrt(0.005), noise.AccelerometerNoiseDensity, 12);
        Assert.Equal(2e-4 * 0.1, noise.GyroscopeRandomWalk, 12);
    }

    [Fact]
    public void A_written_rig_reads_back()
    {
        Rig rig = new Simulator(new Scenario
        {
            Motion = MotionKind.Car,
            Imu = new ImuOptions { GyroscopeRange = 4, AccelerometerRange = 40 },
            Camera = new CameraOptions
            {
                Intrinsics =
                new(LensModel.Equidistant, 512, 512, 190, 191, 255, 256) { Distortion = [0.01, 0, 0, 1e-5] }
            },
            Aids = [new PoseOptions(), new WheelOptions()],
        }).Rig;
        CalibrationFile.Write(_folder["rig.yaml"], rig);
        Rig read = Settings.Load([_folder["rig.yaml"]], null).ToRig(Board, ["cam0", "pose0", "wheel0"]);

        Assert.Equal(rig.Imu, read.Imu);
        Assert.Equal(rig.Aids.Select(aid => aid.ToString()), read.Aids.Select(aid => aid.ToString()));
        Assert.Equal(rig.Cameras[0].Intrinsics.Distortion, read.Cameras[0].Intrinsics.Distortion);
        Assert.Equal(rig.Cameras[0].Intrinsics with { Distortion = [] }, read.Cameras[0].Intrinsics with { Distortion = [] });
        Assert.Equal(0, (rig.Cameras[0].BodyFromCamera.Inverse() * read.Cameras[0].BodyFromCamera).Rotation.Angle, 12);
    }

    [Fact]
    public void Axes_are_rearranged_and_then_corrected()
    {
        string log = _folder.File("imu.csv", "t [s],gx,gy,gz,ax,ay,az\n0,1,2,3,-0.8,2.4,9\n");
        var options = new RecordingOptions { Settings = Settings.Load([Made.Sample("calibration-v1.yaml")], ["imu0.axes=y,-x,z"]) };
        ImuSample sample = ((ImuMeasurement)Made.ReadAll(log, options).Measurements[0]).Sample;

        Assert.Equal(new Vector3D(2, -1, 3), sample.Gyroscope);
        Assert.Equal(0, (sample.Accelerometer - new Vector3D(2.5, 2, 10)).Length, 12);
    }

    [Fact]
    public void Assignments_override_files_and_a_preset_overrides_earlier_figures()
    {
        Rig rig = Settings.Load([Made.Sample("calibration-v1.yaml")],
            ["imu0.preset=mpu6050", "imu0.gyroscope_random_walk=3e-6", "cam0.time_offset=-30ms"])
            .ToRig(Board, ["cam0"]);
        Assert.Equal((3.9e-3, 3e-6, -0.03),
            (rig.Imu.Noise.AccelerometerNoiseDensity, rig.Imu.Noise.GyroscopeRandomWalk, rig.Cameras[0].TimeOffset));
    }

    [Fact]
    public void Sections_bind_to_records()
    {
        string file = _folder.File("mine.yaml", "solver:\n  max_steps: 7\n  use_prior: no\n  inner:\n    gain: 2.5\n");
        var settings = Settings.Load([file], ["solver.method=dog_leg", "solver.max_steps=9"]);
        Assert.Equal(new Options { MaxSteps = 9, UsePrior = false, Method = Method.DogLeg, Inner = new() { Gain = 2.5 } },
            settings.Bind("solver", new Options()));
        settings.RejectUnbound();
    }

    [Fact]
    public void A_nullable_number_is_a_key_and_a_delegate_is_not()
    {
        Assert.Equal(0.25, Settings.Load(null, ["own.sigma=0.25"]).Bind("own", new WithDelegate()).Sigma);
        Made.Refused(() => Settings.Load(null, ["own.factory=1"]).Bind("own", new WithDelegate()), "Choose from: sigma.");
    }

    [Theory]
    [InlineData("solver.max_step=3", "Did you mean solver.max_steps?")]
    [InlineData("solver.max_steps=2.5", "whole number")]
    [InlineData("solver.method=dogled", "Did you mean dog_leg?")]
    [InlineData("solver.use_prior=maybe", "neither true nor false")]
    [InlineData("solver.inner.gain=1,5", "decimal point")]
    [InlineData("solvr.max_steps=3", "Did you mean solver?")]
    [InlineData("imu0.acelerometer_unit=g", "Did you mean imu0.accelerometer_unit?")]
    [InlineData("time_offset=0.1", "cam0.time_offset")]
    [InlineData("cam0.time_offset", "key=value")]
    [InlineData("cam0.time_offset=30", "clock_shift")]
    [InlineData("cam0.resolution=640,99999", "limit")]
    [InlineData("cam0.T_BS=1,0,0,0,0,-1,0,0,0,0,1,0", "mirror")]
    [InlineData("cam0.T_BS=1,0,0,0,0,1,0,0,0,0,1,0,0.1,0.2,0.3,1", "last row")]
    public void A_wrong_setting_is_refused_with_a_hint(string assignment, string hint) => Made.Refused(() =>
    {
        var settings = Settings.Load([Made.Sample("calibration-v1.yaml")], [assignment]);
        settings.Bind("solver", new Options());
        settings.RejectUnbound();
        return settings.ToRig(Board, ["cam0"]);
    }, hint);

    [Theory]
    [InlineData("version: 2\nimu0: {rate_hz: 1}", "versions up to 1")]
    [InlineData("imu0:\n  rate_hz: 1\n  rate_hx: 2", "line 3")]
    [InlineData("imu0:\n  rate_hz: 1\n  rate_hz: 2", "also set")]
    [InlineData("sensor_type: imu\nserial: 5\naccelerometer_units: g", "Did you mean imu0.accelerometer_unit?")]
    [InlineData("imu0:\n  rate_hz: [1\n", "not valid YAML")]
    [InlineData("a: [[[[[[[[[[[[[[[[[[[[1]]]]]]]]]]]]]]]]]]]]", "limit")]
    [InlineData("a: &a [1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1]\nb: &b [*a,*a,*a,*a,*a,*a,*a,*a]\nc: &c [*b,*b,*b,*b,*b,*b,*b,*b]\n"
        + "d: &d [*c,*c,*c,*c,*c,*c,*c,*c]\ne: [*d,*d,*d,*d,*d,*d,*d,*d]", "limit")]
    public void A_wrong_file_is_refused_with_its_place(string text, string hint) =>
        Made.Refused(() => Settings.Load([_folder.File("mine.yaml", text)], null), "mine.yaml", hint);

    public void Dispose() => _folder.Dispose();

    private sealed record Options
    {
        public int MaxSteps { get; init; } = 4;

        public bool UsePrior { get; init; } = true;

        public Method Method { get; init; }

        public InnerOptions Inner { get; init; } = new();
    }

    private sealed record InnerOptions
    {
        public double? Gain { get; init; }
    }

    private sealed record WithDelegate
    {
        public double? Sigma { get; init; }

        public Func<int>? Factory { get; init; }
    }
}
