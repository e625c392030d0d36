using Midpoint.Geometry;
using Midpoint.Recordings.Calibrating;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Tests;

public sealed class RealRecordingTests
{
    [RecordingTheory]
    [InlineData("euroc-mh05", 1, 0)]
    [InlineData("tracks-v201", 1, 0)]
    [InlineData("kitti07-tracks", 2, 0)]
    [InlineData("kitti00-position", 0, 1)]
    [InlineData("kitti00-lidar", 0, 1)]
    [InlineData("comma-highway", 0, 2)]
    [InlineData("tumvi-room1", 0, 1)]
    public void Every_sensor_is_read_in_order(string name, int cameras, int aids)
    {
        var recording = Recording.Open(Repository.Recording(name));
        List<Measurement> all = [.. recording.Read()];

        Assert.Equal((cameras, aids), (recording.Rig.Cameras.Count, recording.Rig.Aids.Count));
        Assert.Equal(all.Select(measurement => measurement.TimeNs).Order(), all.Select(measurement => measurement.TimeNs));
        Assert.Equal(File.ReadLines(Repository.Recording($"{name}/mav0/imu0/data.csv")).Count() - 1,
            all.Count(item => item is ImuMeasurement));
        Assert.Equal(1 + Math.Min(cameras, 1) + aids, all.Select(measurement => measurement.GetType()).Distinct().Count());
        Assert.Empty(recording.Findings);
    }

    [RecordingTheory]
    [InlineData("euroc-mh05")]
    [InlineData("tracks-v102")]
    [InlineData("tracks-mh05")]
    [InlineData("tracks-v201")]
    [InlineData("kitti07-tracks")]
    [InlineData("kitti00-position", "imu-gap")]
    [InlineData("kitti00-lidar", "imu-gap")]
    [InlineData("comma-highway")]
    [InlineData("tumvi-room1")]
    [InlineData("formats/imu/kitti-space-separated.txt", "imu-gap")]
    [InlineData("formats/imu/mpu6050-counts-turn90.csv", "accel-unit")]
    [InlineData("formats/imu/mpu6050-g-dps-clipping.csv", "axes-mirrored", "imu-clipping", "imu-gap", "stamps-bursty")]
    [InlineData("formats/imu/two-streams-mixed.csv", "stamps-unordered")]
    [InlineData("formats/bags/razor-imu.bag", "extrinsic-wrong", "imu-clipping")] // Its magnetometer is not calibrated.
    [InlineData("formats/bags/husky-imu-wheel-gps.bag", "mounting-found")]
    public void The_check_names_just_what_is_wrong(string name, params string[] codes) => Assert.Equal(codes, RecordingCheck
        .All(Repository.Recording(name), new RecordingOptions()).Where(finding => finding.Severity > Severity.Info)
        .Select(finding => finding.Code).Order());

    [RecordingTheory]
    [InlineData("kalibr-euroc_mav/kalibr_imucam_chain.yaml", LensModel.Pinhole, 458.654, -0.0216)]
    [InlineData("kalibr-rs_d455/kalibr_imucam_chain.yaml", LensModel.Pinhole, 416.852, 0.0276)]
    [InlineData("kalibr-tum_vi/kalibr_imucam_chain.yaml", LensModel.Equidistant, 190.978, 0.0456)]
    [InlineData("vins-fusion/euroc_stereo_imu_config.yaml", LensModel.Unified, 2138.762, -0.0216)]
    [InlineData("vins-fusion/cam0_mei.yaml", LensModel.Unified, 2138.762, 0)]
    [InlineData("vins-mono/3dm_config.yaml", LensModel.Unified, 1115, 0)]
    [InlineData("vins-mono/euroc_config.yaml", LensModel.Pinhole, 461.6, -0.0216)]
    [InlineData("vins-mono/realsense_color_config.yaml", LensModel.Pinhole, 609.706, 0.0749)]
    [InlineData("vins-mono/tum_config.yaml", LensModel.Equidistant, 190.978, 0.0445)]
    public void Calibration_files_are_read(string name, LensModel model, double focal, double x)
    {
        string path = Repository.Recording($"formats/calibration/{name}");
        Rig rig = Settings.Load([path, path.Replace("imucam", "imu")], null).ToRig(new(default), ["cam0"]);
        CameraCalibration camera = rig.Cameras[0];
        Assert.Equal((model, focal, x),
            (camera.Intrinsics.Model, Math.Round(camera.Intrinsics.FocalU, 3), Math.Round(camera.BodyFromCamera.Position.X, 4)));
        Assert.InRange(rig.Imu.Noise.AccelerometerNoiseDensity, 1e-3, 2e-2);
    }

    [RecordingTheory]
    [InlineData("gnss/rtklib.pos", 399, 1_752_003_240_499_000_000)]
    [InlineData("poses/kitti-3x4.txt", 200, 0)]
    [InlineData("imu/kitti-space-separated.txt", 499, 46_534_478_375_790)]
    [InlineData("bags/razor-imu.bag", 2 * 2144, 1_352_907_614_798_383_951)]
    public void Foreign_logs_are_read_whole(string name, int count, long firstNs)
    {
        List<Measurement> read = Made.ReadAll(Repository.Recording($"formats/{name}")).Measurements;
        Assert.Equal((count, firstNs), (read.Count, read[0].TimeNs));
    }

    [RecordingFact]
    public void A_real_chip_is_calibrated_from_its_counts()
    {
        static Recording Counts(string name) => Recording.Open(
            Repository.Recording($"formats/imu/mpu6050-counts-{name}.csv"),
            Made.With("imu0.accelerometer_range=2g", "imu0.gyroscope_range=250deg/s"));
        var (gyroscope, accelerometer) = NoiseCalibration.Of(Counts("static")).AtOneSecond;
        Assert.InRange((accelerometer - new Vector3D(3.2e-3, 3.1e-3, 4.3e-3)).Length, 0, 2e-4);
        Assert.InRange((gyroscope - new Vector3D(1.4e-4, 2.0e-4, 1.7e-4)).Length, 0, 1.5e-5);

        var poses = PoseCalibration.Of(Counts("poses"));
        Assert.Equal(11, poses.PoseCount);
        Assert.InRange(poses.GravityError.After, 0, 0.003);
    }
}
