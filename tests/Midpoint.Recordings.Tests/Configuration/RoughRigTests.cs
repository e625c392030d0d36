using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Recordings.Tests.Configuration;

/// <summary>The settings of a rig that was never calibrated, and of what a run has learnt of it.</summary>
public sealed class RoughRigTests : IDisposable
{
    private static readonly ImuCalibration Board = new(new ImuNoise(1, 1, 1, 1)) { RateHz = 200 };
    private static readonly Matrix3D Gain = new(new(1.02, 0.008, -5e-5), new(-0.004, 0.975, 0.01), new(0.006, -0.007, 1.015));

    private readonly ScratchFolder _folder = new();

    [Fact]
    public void Gains_a_guessed_lens_and_a_negative_readout_read_back_from_both_files()
    {
        var scenario = new Scenario { Duration = 0.2 };
        Rig rig = Learnt(new Simulator(scenario).Rig);
        CalibrationFile.Write(_folder["rig.yaml"], rig);
        Rig fromSettings = Settings.Load([_folder["rig.yaml"]], null).ToRig(Board, ["cam0"]);
        Rig fromFolder = Recording.Open(_folder.Recording(scenario, stated: Learnt)).Rig;

        Assert.All([fromSettings, fromFolder], read =>
        {
            Assert.Equal(rig.Imu, read.Imu);
            Assert.Equal((true, -0.002), (read.Cameras[0].IsLensGuessed, read.Cameras[0].ReadoutTime));
        });

        static Rig Learnt(Rig rig) => new(rig.Imu with { GyroscopeGain = Gain, AccelerometerGain = Gain.Transposed() })
        {
            Cameras = [rig.Cameras[0] with { IsLensGuessed = true, ReadoutTime = -0.002 }],
        };
    }

    [Fact]
    public void The_reader_leaves_gains_to_the_estimator()
    {
        string log = _folder.File("imu.csv", "t [s],gx,gy,gz,ax,ay,az\n0,1,2,3,-0.8,2.4,9\n");
        Assert.Equal(new Vector3D(1, 2, 3), Made.Samples(log, "imu0.gyroscope_gain=1.1,0,0,0,1,0,0,0,1")[0].Gyroscope);
    }

    [Fact]
    public void A_boards_deltas_take_gains_without_a_warning()
    {
        List<Finding> findings = [];
        Rig rig = Settings.Load(null, ["imu0.accelerometer_gain=1.1,0,0,0,1,0,0,0,1"])
            .ToRig(Board with { GyroscopeGain = Gain }, [], findings.Add);
        Assert.Equal((Gain, Matrix3D.Diagonal(1.1, 1, 1)), (rig.Imu.GyroscopeGain, rig.Imu.AccelerometerGain));
        Assert.Empty(findings);
    }

    [Theory]
    [InlineData(LensModel.Pinhole, 320, "cam0.field_of_view=90")]
    [InlineData(LensModel.Pinhole, 320, "cam0.field_of_view=90°")]
    [InlineData(LensModel.Pinhole, 400, "cam0.diagonal_field_of_view=1.5707963267949 rad")]
    [InlineData(LensModel.Equidistant, 640 / Math.PI, "cam0.field_of_view=180")]
    [InlineData(LensModel.Equidistant, 1280 / Math.PI, "cam0.distortion_model=equidistant", "cam0.field_of_view=90")]
    public void A_field_of_view_replaces_an_earlier_lens(LensModel model, double focal, params string[] assignments)
    {
        CameraCalibration camera =
            Settings.Load([Made.Sample("calibration-v1.yaml")], assignments).ToRig(Board, ["cam0"]).Cameras[0];
        CameraIntrinsics lens = camera.Intrinsics;

        Assert.Equal((true, model, 319.5, 239.5), (camera.IsLensGuessed, lens.Model, lens.CentreU, lens.CentreV));
        Assert.All([lens.FocalU, lens.FocalV], length => Assert.Equal(focal, length, 1e-6));
        Assert.Empty(lens.Distortion);
    }

    [Fact]
    public void A_calibration_replaces_an_earlier_guess_and_wins_beside_one()
    {
        string guess = _folder.File("guess.yaml", "field_of_view: 70\nlens_guessed: true\n");
        string both = _folder.File("both.yaml", "resolution: [640, 480]\nintrinsics: [400, 410, 320, 240]\nfield_of_view: 70\n");
        Assert.All<string[]>([[guess, Made.Sample("calibration-v1.yaml")], [both]], files =>
        {
            CameraCalibration camera = Settings.Load(files, null).ToRig(Board, ["cam0"]).Cameras[0];
            Assert.Equal((false, 400), (camera.IsLensGuessed, camera.Intrinsics.FocalU));
        });
    }

    [Fact]
    public void The_size_comes_from_the_first_sound_image()
    {
        var small = new CameraIntrinsics(LensModel.Pinhole, 96, 64, 60, 60, 48, 32);
        _folder.Recording(new Scenario { Duration = 0.2, Camera = new() { Images = true, Intrinsics = small } });
        _folder.File("mav0/cam0/sensor.yaml", "sensor_type: camera\n");
        File.WriteAllText(Directory.GetFiles(_folder["mav0/cam0/data"]).Min()!, "damaged");

        Made.Refused(() => Recording.Open(_folder.Path), "cam0 has no intrinsics", "--set cam0.field_of_view=");
        CameraIntrinsics lens = Recording.Open(_folder.Path, Made.With("cam0.field_of_view=90")).Rig.Cameras[0].Intrinsics;
        Assert.Equal((96, 64, 48), (lens.Width, lens.Height, Math.Round(lens.FocalU, 9)));
    }

    [Theory]
    [InlineData("Give degrees", "cam0.field_of_view=1.2")]
    [InlineData("Give degrees", "cam0.field_of_view=wide")]
    [InlineData("No pinhole", "cam0.field_of_view=170", "cam0.distortion_model=radtan")]
    [InlineData("omni", "cam0.field_of_view=170", "cam0.camera_model=omni")]
    [InlineData("Give 9 numbers", "imu0.gyroscope_gain=1.02")]
    [InlineData("far from the identity", "imu0.accelerometer_gain=0.02,0,0,0,0.01,0,0,0,0.02")]
    public void A_wrong_setting_is_refused_with_a_hint(string hint, params string[] assignments) =>
        Made.Refused(() => Settings.Load([Made.Sample("calibration-v1.yaml")], assignments).ToRig(Board, ["cam0"]), hint);

    public void Dispose() => _folder.Dispose();
}
