using Midpoint.Simulation;

namespace Midpoint.Estimation.Tests.Window;

/// <summary>
/// A camera and an IMU say nothing of yaw. So however long a window runs, it must know no more of it than its start did. The start
/// is left loose here, where the least invented information shows.
/// </summary>
public class ObservabilityTests
{
    private const double YawSigma = 0.3;

    [Theory]
    [InlineData(1, MotionKind.Flight)]
    [InlineData(2, MotionKind.HandHeld)]
    public void The_posterior_gains_nothing_on_yaw(int seed, MotionKind motion) =>
        Assert.InRange(LeastYawSigma(seed, motion, usesFirstEstimates: true) / YawSigma, 0.99, 1.01);

    [Fact]
    public void Without_first_estimates_it_would() =>
        Assert.InRange(LeastYawSigma(1, MotionKind.Flight, usesFirstEstimates: false) / YawSigma, 0, 0.5);

    private static double LeastYawSigma(int seed, MotionKind motion, bool usesFirstEstimates)
    {
        double least = double.PositiveInfinity;
        FilledWindow.Step(new Scenario { Seed = seed, Motion = motion, Duration = 20 }, new EstimatorOptions(), (parts, frame) =>
        {
            WindowState newest = parts.Window.Newest;
            newest.PoseBlock.UsesFirstEstimate = newest.MotionBlock.UsesFirstEstimate = usesFirstEstimates;
            Estimate estimate = parts.Stepper.Solve(frame);
            least = Math.Min(least, estimate.Covariance.Attitude[2, 2]);
            parts.Slider.Slide();
            return true;
        }, start => start with { YawSigma = YawSigma, VelocitySigma = 30 });
        return Math.Sqrt(least);
    }
}
