using Midpoint.Geometry.Inertial;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Estimation.Tests.Aiding;

/// <summary>Wheels with no track width leave the gyroscope's bias about the vertical unmeasured.</summary>
public class VerticalBiasTests
{
    [Fact]
    public void Where_only_the_level_biases_were_calibrated_the_covariance_covers_the_heading()
    {
        var (estimates, findings, nees) = Drive(verticalBias: 0.01, statedSigma: null);

        Assert.InRange(nees, 0, 15);
        Assert.InRange(Math.Sqrt(estimates[^1].Covariance.Attitude[2, 2]), 0.3, 3);
        Assert.Contains(findings, finding => finding.Code == "heading-drifts");
    }

    [Fact]
    public void A_stated_sigma_narrows_it()
    {
        var (estimates, findings, nees) = Drive(verticalBias: 2e-4, statedSigma: 2e-4);

        Assert.InRange(nees, 0, 9);
        Assert.InRange(Math.Sqrt(estimates[^1].Covariance.Attitude[2, 2]), 0.008, 0.02);
        Assert.DoesNotContain(findings, finding => finding.Code == "heading-drifts");
    }

    private static (List<Estimate>, List<Finding>, double Nees) Drive(double verticalBias, double? statedSigma)
    {
        var imu = new ImuOptions { InitialBias = new ImuBias(default, new(0, 0, verticalBias)) };
        var run = new SimulatedRun(
            SimulatedRun.Car(60, new WheelOptions()) with { Imu = imu }, new() { GyroscopeBiasSigma = statedSigma },
            describe: rig => rig with { Aids = [rig.Aids[0] with { TrackWidth = null }] });
        return (run.Estimates, run.Findings, run.Nees().Attitude);
    }
}
