using Midpoint.Geometry;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Estimation.Tests.Scenarios;

public class CalibrationTests
{
    private static readonly Scenario Flight = new() { Duration = 15 };

    [Theory]
    [InlineData(0.12, 0)]
    [InlineData(-0.12, 0)]
    [InlineData(0.03, 0)]
    [InlineData(0.12, 2)]
    [InlineData(-0.12, 2)]
    [InlineData(0.45, 0)]
    public void A_time_offset_is_found_and_reported_at_little_cost(double offset, double rest)
    {
        Scenario scenario = Flight with { Rests = rest > 0 ? [new(0, rest)] : [] };
        var run = new SimulatedRun(scenario with { Camera = new() { TimeOffset = offset } });
        Assert.Equal(offset, run.Estimator.Calibration.Cameras[0].TimeOffset, 0.002);
        Assert.Equal("time-offset", Assert.Single(run.Findings).Code);
        Assert.InRange(run.Score.Ate, 0, 1.5 * new SimulatedRun(scenario).Score.Ate);
    }

    [Fact]
    public void A_mounting_three_degrees_and_three_centimetres_off_is_refined_unless_fixed()
    {
        var error = new Pose(Rotation.Exp(new Vector3D(1, -1, 1).Normalized() * double.DegreesToRadians(3)),
            new Vector3D(1, 1, -1).Normalized() * 0.03);
        Scenario scenario = Flight with { Camera = new() { MountingError = error } };
        Pose left = MountingError(new SimulatedRun(scenario));
        Assert.InRange(double.RadiansToDegrees(left.Rotation.Angle), 0, 0.3);
        Assert.InRange(left.Position.Length, 0, 0.01);

        var held = new SimulatedRun(
            scenario with { Duration = 4 }, new() { Extrinsic = ExtrinsicMode.Fixed, EstimateTimeOffset = false });
        Assert.Equal(0.03, MountingError(held).Position.Length, 1e-9);
        Assert.Equal(0, held.Estimator.Calibration.Cameras[0].TimeOffset);
    }

    [Theory]
    [InlineData(ExtrinsicMode.Find, "extrinsic-found")]
    [InlineData(ExtrinsicMode.Refine, "extrinsic-wrong")]
    public void A_rotation_is_found_from_no_guess(ExtrinsicMode mode, string code)
    {
        var camera = new CameraOptions { MountingError = new(Rotation.Exp(new(0.5, 1, -2)), default), TimeOffset = 0.05 };
        var run = new SimulatedRun(Flight with { Camera = camera }, new() { Extrinsic = mode });
        Assert.InRange(double.RadiansToDegrees(MountingError(run).Rotation.Angle), 0, 0.3);
        Assert.Contains(run.Findings, finding => finding.Code == code);
        Assert.InRange(run.Score.Ate, 0, 0.03);
    }

    [Fact]
    public void Rest_leaves_the_calibration_alone()
    {
        var run = new SimulatedRun(Flight with { Rests = [new(0, 15)], Imu = new() { Vibration = 1 } });
        Assert.InRange(MountingError(run).Position.Length, 0, 1e-3);
        Assert.Equal(0, run.Estimator.Calibration.Cameras[0].TimeOffset, 1e-4);
    }

    [Fact]
    public void An_IMU_ten_times_noisier_than_stated_is_found_out()
    {
        Scenario scenario = Flight with { Duration = 30, Imu = new() { NoiseScale = 10 } };
        var run = new SimulatedRun(scenario);
        Assert.InRange(run.Estimator.AdaptedNoise.GyroscopeNoiseDensity / scenario.Imu.Noise.GyroscopeNoiseDensity, 6, 15);
        Assert.InRange(run.Estimator.AdaptedNoise.AccelerometerNoiseDensity / scenario.Imu.Noise.AccelerometerNoiseDensity, 6, 15);
        Assert.Contains(run.Findings, finding => finding.Code == "noise-implausible");

        // Free gains would take up some of the noise in its place.
        var unadapted = new SimulatedRun(scenario, new() { AdaptNoise = false, EstimateImuGains = false });
        Assert.True(run.Nees().Position < unadapted.Nees().Position / 3);
    }

    [Theory]
    [InlineData(LensModel.Equidistant, CameraResidual.Sphere)]
    [InlineData(LensModel.Unified, CameraResidual.Sphere)]
    [InlineData(LensModel.Equidistant, CameraResidual.Plane)]
    public void Wide_lenses_track(LensModel model, CameraResidual residual)
    {
        CameraIntrinsics lens = model == LensModel.Unified
            ? new(model, 752, 480, 600, 600, 376, 240) { Xi = 1.4, Distortion = [-0.1, 0.02] }
            : new(model, 512, 512, 150, 150, 256, 256) { Distortion = [0.003, 0.001] };
        Assert.InRange(new SimulatedRun(
            Flight with { Camera = new() { Intrinsics = lens } }, new() { Residual = residual }).Score.Ate, 0, 0.04);
    }

    private static Pose MountingError(SimulatedRun run) =>
        run.Simulator.TrueRig.Cameras[0].BodyFromCamera.Inverse() * run.Estimator.Calibration.Cameras[0].BodyFromCamera;
}
