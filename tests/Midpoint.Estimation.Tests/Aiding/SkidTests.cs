using Midpoint.Geometry;
using Midpoint.Sensors;
using Midpoint.Simulation;
using static Midpoint.Estimation.Tests.SimulatedRun;

namespace Midpoint.Estimation.Tests.Aiding;

public class SkidTests
{
    [Theory]
    [InlineData(2.5)]
    [InlineData(7)]
    public void Odometry_that_turns_too_far_is_steered_by_the_gyroscope(double factor)
    {
        Scenario scenario = Car(30, new OdometryOptions()) with { Rests = [new(0, 2)] };
        SimulatedRun clean = new(scenario), skidding = new(scenario, tamper: all => Skid(all, factor));

        AssertCopes(clean, skidding);
    }

    [Fact]
    public void Wheels_that_turn_too_far_give_only_their_speed()
    {
        Scenario scenario = Car(30, new WheelOptions { TrackWidth = 7 * 1.6 }) with { Rests = [new(0, 2)] };
        SimulatedRun clean = new(scenario), skidding =
            new(scenario, describe: rig => rig with { Aids = [rig.Aids[0] with { TrackWidth = 1.6 }] });

        AssertCopes(clean, skidding);
    }

    private static void AssertCopes(SimulatedRun clean, SimulatedRun skidding)
    {
        Assert.InRange(skidding.Score.Ate / clean.Score.Distance, 0, 0.01);
        Assert.Equal(0, skidding.Estimator.Resets);
        Assert.Contains(skidding.Findings, finding => finding.Code == "turns-overstated");
        Assert.DoesNotContain(clean.Findings, finding => finding.Code == "turns-overstated");
    }

    /// <summary>Each step keeps its length, and follows an arc that turns by a multiple of the true one.</summary>
    private static IEnumerable<Measurement> Skid(IEnumerable<Measurement> all, double factor)
    {
        (Pose True, Pose Written)? last = null;
        foreach (Measurement next in all)
        {
            if (next is OdometryMeasurement { OdometryFromSensor: var pose } odometry)
            {
                var (before, written) = last ?? (pose, pose);
                Pose step = before.Inverse() * pose;
                Vector3D excess = Vector3D.UnitZ * ((factor - 1) * step.Rotation.Log().Z);
                last = (pose, written * new Pose(Rotation.Exp(excess) * step.Rotation, Rotation.Exp(excess / 2) * step.Position));
                yield return odometry with { OdometryFromSensor = last.Value.Written };
            }
            else
            {
                yield return next;
            }
        }
    }
}
