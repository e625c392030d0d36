using Midpoint.Geometry;
using Midpoint.Recordings.Evaluation;
using Midpoint.Sensors;
using Midpoint.Simulation;
using static Midpoint.Estimation.Tests.SimulatedRun;

namespace Midpoint.Estimation.Tests.Aiding;

public class BarometerAndMagnetometerTests
{
    private const double Microtesla = 1e-6;

    private static readonly MagnetometerOptions Uncalibrated =
        new() { HardIron = new Vector3D(9, -8, 7) * Microtesla, IsHardIronStated = false };

    [Fact]
    public void A_barometer_halves_the_height_error_of_GNSS_and_the_covariance_stays_right()
    {
        SimulatedRun[] alone = Seeds(Car(90, new GnssOptions())), both = Seeds(Car(90, new GnssOptions(), new BarometerOptions()));

        Assert.InRange(HeightError(both) / HeightError(alone), 0, 0.5);
        AssertConsistent(both);
    }

    [Fact]
    public void A_barometer_alone_holds_the_height_but_is_not_tracking()
    {
        var run = new SimulatedRun(new Scenario { Duration = 30, Camera = null, Aids = [new BarometerOptions()] });

        Assert.All(run.Estimates, estimate => Assert.NotEqual(Health.Tracking, estimate.Health));
        Assert.Contains(run.Findings, finding => finding.Code == "imu-only");
        double[] errors = [.. run.Between(5, 30).Select(at => at.WorldFromBody.Position.Z - run.TruthAt(at).Position.Z)];
        Assert.InRange(errors.Max() - errors.Min(), 0, 1);
    }

    [Fact]
    public void A_gust_is_left_out_and_a_lasting_step_of_pressure_is_learnt()
    {
        var barometer = new BarometerOptions { Gusts = [new(15, 16), new(30, 60)] };
        var run = new SimulatedRun(Car(60, new GnssOptions(), barometer));

        Assert.Contains(run.Rejections, time => time is > 15 and < 16);
        Assert.DoesNotContain(run.Rejections, time => time is < 15 or > 16.1 and < 30 or > 35);
        Assert.InRange(HeightError([run]), 0, 0.3);
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(false, true)]
    public void A_magnetometer_gives_the_heading_at_rest(bool hasGnss, bool hasCamera)
    {
        AidOptions[] aids = hasGnss ? [new GnssOptions(), new MagnetometerOptions()] : [new MagnetometerOptions()];
        foreach (SimulatedRun run in Seeds(Car(10, aids) with { Rests = [new(0, 10)], Camera = hasCamera ? new() : null }))
        {
            // Noisy fixes take a few seconds to show that the rig is at rest, and so its tilt. The covariance says so.
            double settled = hasGnss ? 6 : 1;
            Assert.All(run.Between(settled, 10), at => Assert.InRange(double.RadiansToDegrees(run.AttitudeError(at)), 0, 5));
            Assert.All(run.Between(0, settled).Where(_ => hasGnss), at =>
                Assert.InRange(run.AttitudeError(at), 0, 4 * Math.Sqrt(at.Covariance.Attitude.Trace)));
            Assert.Equal(Health.Tracking, run.Estimates[^1].Health);
            Assert.DoesNotContain(run.Findings, finding => finding.Severity != Severity.Info && finding.Code != "imu-only");
        }
    }

    [Fact]
    public void An_uncalibrated_magnetometer_at_rest_does_not_claim_the_heading()
    {
        var run = new SimulatedRun(Car(10, new GnssOptions(), Uncalibrated) with { Rests = [new(0, 10)] });

        Assert.Equal(Health.Initialising, run.Estimates[^1].Health);
        Assert.Contains(run.Findings, finding => finding.Code == "hard-iron-unknown");
        Assert.Null(run.Estimator.Calibration.Aids[1].HardIron);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Hard_iron_and_declination_are_learnt_against_GNSS(bool hasCamera)
    {
        MagnetometerOptions compass = Uncalibrated with { Declination = 0.21, IsDeclinationStated = false };
        var gnss = new GnssOptions { PositionSigma = 0.1 };
        var run = new SimulatedRun(
            new Scenario { Duration = 60, Motion = MotionKind.Laps, Camera = hasCamera ? new() : null, Aids = [gnss, compass] });

        AidingCalibration learnt = run.Estimator.Calibration.Aids[1];
        Assert.InRange((learnt.HardIron!.Value - compass.HardIron).Length, 0, 1.5 * Microtesla);
        Assert.Equal(0.21, learnt.Declination!.Value, 0.03);
    }

    [Fact]
    public void A_disturbance_is_gated_while_the_magnetometer_holds_the_yaw_of_wheels()
    {
        var compass = new MagnetometerOptions { Disturbances = [new(30, 35)] };
        var run = new SimulatedRun(Car(60, new WheelOptions(), compass));

        Assert.InRange(run.Rejections.Count(time => time is > 30 and < 35), 25, 50);
        Assert.DoesNotContain(run.Rejections, time => time is < 30 or > 35);
        Rotation Error(Estimate at) => at.WorldFromBody.Rotation * run.TruthAt(at).Rotation.Inverse();
        Assert.All(run.Between(20, 60), at => Assert.InRange((Error(at) * Error(run.Between(20, 60)[0]).Inverse()).Angle, 0, 0.02));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void With_both_the_covariance_stays_right(bool hasCamera) => AssertConsistent(Seeds(hasCamera
        ? new Scenario { Duration = 12, Aids = [new BarometerOptions(), Uncalibrated] }
        : Car(60, new GnssOptions(), new BarometerOptions(), new MagnetometerOptions())));

    private static SimulatedRun[] Seeds(Scenario scenario) =>
        [.. Enumerable.Range(1, 10).AsParallel().AsOrdered().Select(seed => new SimulatedRun(scenario with { Seed = seed }))];

    private static void AssertConsistent(SimulatedRun[] runs)
    {
        // With a camera the covariance is relative to the very first pose.
        Consistency[] each = [.. runs.Select(run => run.Simulator.Scenario.Camera is null
            ? run.Nees()
            : Consistency.Of(run.Truth(run.Estimates), Poses(run.Estimates))!)];
        Assert.InRange(each.Average(run => run.Position), 1.5, 4.5);
        Assert.InRange(each.Average(run => run.Attitude), 1.5, 4.5);
    }

    /// <summary>The RMS error of altitude on the globe, with no alignment, once the first seconds are over.</summary>
    private static double HeightError(SimulatedRun[] runs) => Math.Sqrt(runs.Average(run => run.Between(10, 90).Average(at =>
    {
        double truth = new LocalTangentFrame(run.Simulator.Scenario.Origin).ToGeodetic(run.TruthAt(at).Position).Altitude;
        return Math.Pow(run.Estimator.ToGeodetic(at.WorldFromBody.Position)!.Value.Altitude - truth, 2);
    })));
}
