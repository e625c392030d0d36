using Midpoint.Estimation.Odometry;
using Midpoint.Estimation.Tests.Window;
using Midpoint.Estimation.Window;
using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Recordings.Evaluation;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Estimation.Tests.Scenarios;

/// <summary>A cheap rig's lens, shutter, gains and baseline are learnt, and only as far as the motion reveals them.</summary>
public class SelfCalibrationTests
{
    private static readonly Scenario Flight = new() { Duration = 15 };

    [Theory]
    [InlineData("imu-gains", "imu-gains")]
    [InlineData("rough-lens", "lens-calibration")]
    [InlineData("guessed-lens", "lens-calibration")]
    [InlineData("unstated-shutter", "rolling-shutter")]
    public void Each_fault_is_learnt_and_named_and_the_covariance_stays_right(string fault, string code)
    {
        SimulatedRun[] runs =
            [.. Enumerable.Range(1, 20).AsParallel().Select(seed => new SimulatedRun(With(Flight with { Seed = seed }, fault)))];
        Consistency[] nees = [.. runs.Select(run => Consistency.Of(run.Truth(run.Estimates), SimulatedRun.Poses(run.Estimates))!)];

        Assert.InRange(nees.Average(run => run.Position), 1.5, 4.5);
        Assert.InRange(nees.Average(run => run.Attitude), 1.5, 4.5);
        Assert.InRange(runs.Average(run => run.Score.Ate), 0, 0.02);
        Assert.All(runs, run => Assert.Contains(run.Findings, finding => finding.Code == code));

        // Each figure that is called revealed lies as near to the truth as its standard deviation says.
        double[] errors = [.. runs.SelectMany(run => run.Estimator.Learnt.Where(figure => figure.IsRevealed)
            .Select(figure => (figure.Value - TruthOf(figure, run.Simulator.TrueRig)) / figure.Sigma).OfType<double>())];
        Assert.InRange(errors.Average(error => error * error), 0.1, 2.5);
    }

    [Theory]
    [InlineData(LensModel.Equidistant)]
    [InlineData(LensModel.Unified)]
    public void A_wide_lens_is_learnt_too(LensModel model)
    {
        var run = new SimulatedRun(With(Flight with { Camera = new() { Intrinsics = FilledWindow.LensOf(model) } }, "rough-lens"));

        CameraIntrinsics truth = run.Simulator.TrueRig.Cameras[0].Intrinsics;
        CameraIntrinsics learnt = run.Estimator.Calibration.Cameras[0].Intrinsics;
        Assert.Equal(truth.FocalU, learnt.FocalU, 0.004 * truth.FocalU);
        Assert.Equal(truth.CentreV, learnt.CentreV, 1.5);
        Assert.InRange(run.Score.Ate, 0, 0.02);
    }

    [Theory]
    [InlineData(4)]
    [InlineData(10)]
    public void A_mounting_judged_by_eye_is_not_put_down_to_the_gains(double degrees)
    {
        var turn = new Pose(Rotation.Exp(new Vector3D(1, -1, 1).Normalized() * double.DegreesToRadians(degrees)), default);
        var run = new SimulatedRun(With(Flight, "imu-gains"),
            describe: rig =>
                rig with { Cameras = [rig.Cameras[0] with { BodyFromCamera = rig.Cameras[0].BodyFromCamera * turn }] });

        Pose error =
            run.Simulator.TrueRig.Cameras[0].BodyFromCamera.Inverse() * run.Estimator.Calibration.Cameras[0].BodyFromCamera;
        Assert.InRange(double.RadiansToDegrees(error.Rotation.Angle), 0, 1);
        Assert.Equal(0, run.Estimator.Resets);
        Assert.InRange(run.Score.Ate, 0, 0.03);
    }

    [Fact]
    public void A_wrong_baseline_is_learnt_and_named()
    {
        var run = new SimulatedRun(With(Flight with { Camera = new() { StereoBaseline = 0.11 } }, "rough-baseline"));

        IReadOnlyList<CameraCalibration> cameras = run.Estimator.Calibration.Cameras;
        Assert.Equal(0.11, (cameras[1].BodyFromCamera.Position - cameras[0].BodyFromCamera.Position).Length, 0.001);
        Assert.Contains(run.Findings, finding => finding.Code == "baseline-wrong");
        Assert.InRange(run.Score.Ate, 0, 0.03);
    }

    [Fact]
    public void A_second_run_starts_from_what_the_first_has_learnt()
    {
        Scenario cheap = With(Flight, "imu-gains", "guessed-lens", "unstated-shutter");
        var first = new SimulatedRun(cheap);
        var second = new SimulatedRun(cheap with { Seed = 2 }, describe: _ => first.Estimator.Calibration);

        Assert.DoesNotContain(second.Findings, finding => finding.Code is "imu-gains" or "lens-calibration" or "rolling-shutter");
        Assert.InRange(second.Score.Ate, 0, 0.015);
    }

    [Theory]
    [InlineData("rest", false)]
    [InlineData("rest", true)]
    [InlineData("cruise", false)]
    [InlineData("planar", false)]
    public void What_the_motion_does_not_reveal_stays_where_it_was(string motion, bool isLensGuessed)
    {
        Scenario scenario = motion switch
        {
            "rest" => new() { Duration = 40, Rests = [new(0, 40)] },
            "cruise" => new() { Duration = 30, Motion = MotionKind.Corridor, Cruises = [new(3, 30)] },
            _ => new() { Duration = 30, Motion = MotionKind.Car },
        };
        var run = new SimulatedRun(
            scenario, describe: rig => rig with { Cameras = [rig.Cameras[0] with { IsLensGuessed = isLensGuessed }] });

        Assert.All(run.Estimator.Learnt, figure => Assert.InRange(Math.Abs(figure.Value - figure.Stated) / figure.Sigma, 0, 3.5));
        LearntParameter focal = run.Estimator.Learnt.First(figure => figure.Name == "focal_u");
        Assert.Equal(focal.Stated, focal.Value, (isLensGuessed ? 0.03 : 0.002) * focal.Stated);
        Assert.Equal(motion != "rest", focal.IsRevealed);
        Assert.DoesNotContain(run.Findings, finding => finding.Code is "imu-gains" or "rolling-shutter" or "model-mismatch");
    }

    [Fact]
    public void Held_parts_stay_as_stated_and_the_misfit_is_reported_and_widens_the_covariance()
    {
        Scenario cheap = With(Flight with { Duration = 25 }, "imu-gains", "rough-lens", "unstated-shutter");
        var run = new SimulatedRun(cheap, new() { EstimateLens = false, EstimateReadout = false, EstimateImuGains = false });

        Rig stated = run.Simulator.Rig, learnt = run.Estimator.Calibration;
        Assert.Equal((stated.Imu, stated.Cameras[0].Intrinsics, 0),
            (learnt.Imu, learnt.Cameras[0].Intrinsics, learnt.Cameras[0].ReadoutTime));
        Assert.Contains(run.Findings, finding => finding is { Code: "model-mismatch", Severity: Severity.Warning });
        List<Estimate> all = run.Estimates;
        double error =
            (run.TruthAt(all[^1]).Position - run.TruthAt(all[0]).Position).Length - all[^1].WorldFromBody.Position.Length;
        Assert.InRange(Math.Abs(error), 0, 3 * Math.Sqrt(all[^1].Covariance.Position.Trace));
    }

    [Fact]
    public void A_pose_that_leaps_against_the_IMU_is_not_tracking()
    {
        var misfits = new MisfitMonitor(new ImuNoiseLearner(new InertialHistory(), default, adapts: false, hasCamera: true));
        Estimate At(double time, double leap, bool isAided = false) => misfits.Qualify(
            new Estimate(Nanoseconds.FromSeconds(time), Pose.Identity, Vector3D.UnitX, default, default, Health.Tracking),
            Vector3D.UnitY * leap, isAided);

        Assert.Equal(Health.Tracking, At(1, 0.1).Health);
        Assert.Equal(Health.Tracking, At(2, 19, isAided: true).Health);
        Assert.Empty(misfits.Findings());
        Assert.Equal(Health.Initialising, At(3, 19).Health);
        Assert.Equal((Health.Initialising, 19 * 19), (At(3.5, 0).Health, At(3.9, 0).Covariance.Position[0, 0]));
        Assert.Equal(Health.Tracking, At(4.1, 0).Health);
        Assert.Equal("pose-leaps", Assert.Single(misfits.Findings()).Code);
    }

    [Fact]
    public void A_guessed_lens_that_first_turns_after_a_straight_flight_leaps_nowhere_while_tracking()
    {
        var run = new SimulatedRun(
            With(new Scenario { Duration = 20, Motion = MotionKind.Corridor, Cruises = [new(2, 12)] }, "guessed-lens"));

        Assert.All(run.Estimates.Zip(run.Estimates.Skip(1)).Where(pair => pair.Second.Health == Health.Tracking), pair =>
            Assert.InRange((pair.Second.WorldFromBody.Position - pair.First.WorldFromBody.Position).Length, 0, 0.4));
        Assert.Equal(Health.Tracking, run.Estimates[^1].Health);
    }

    private static Scenario With(Scenario scenario, params string[] faults) => faults.Aggregate(scenario, ScenarioFaults.Add);

    private static double? TruthOf(LearntParameter figure, Rig truth)
    {
        CameraCalibration camera = truth.Cameras[0];
        return figure.Name switch
        {
            "focal_u" => camera.Intrinsics.FocalU,
            "centre_u" => camera.Intrinsics.CentreU,
            "centre_v" => camera.Intrinsics.CentreV,
            "k1" => camera.Intrinsics.Distortion[0],
            "readout_time" => camera.ReadoutTime,
            "gyroscope_gain_xx" => truth.Imu.GyroscopeGain[0, 0],
            "gyroscope_gain_zz" => truth.Imu.GyroscopeGain[2, 2],
            "accelerometer_gain_yy" => truth.Imu.AccelerometerGain[1, 1],
            _ => null,
        };
    }
}
