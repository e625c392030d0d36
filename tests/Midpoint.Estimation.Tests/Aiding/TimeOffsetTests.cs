using Midpoint.Geometry;
using Midpoint.Sensors;
using Midpoint.Simulation;
using static Midpoint.Estimation.Tests.SimulatedRun;

namespace Midpoint.Estimation.Tests.Aiding;

public class TimeOffsetTests
{
    private static readonly GnssOptions Precise = new() { PositionSigma = 0.03, SpeedSigma = 0.05 };

    [Theory]
    [InlineData(0.4)]
    [InlineData(0.12)]
    [InlineData(-0.2)]
    public void A_receivers_offset_is_learnt_and_reported(double late)
    {
        var run = new SimulatedRun(Car(25, Precise), tamper: Delay(0, late));
        LearntParameter learnt = Assert.Single(run.Estimator.Learnt, parameter => parameter.Sensor == "gnss0");

        Assert.Equal(-late, learnt.Value, 0.015);
        Assert.True(learnt.IsRevealed);
        Assert.Equal(learnt.Value, run.Estimator.Calibration.Aids[0].TimeOffset);
        Assert.Contains(
            FormattableString.Invariant($"gnss0.time_offset={learnt.Value:F4}"),
            Assert.Single(run.Findings, finding => finding.Code == "time-offset").Message);
        Assert.InRange(run.Between(20, 25).Max(run.GeodeticError), 0, 0.25);
        Assert.All(run.Between(20, 25), estimate => Assert.Equal(Health.Tracking, estimate.Health));
        Assert.Equal(run.Residuals.Count, run.Residuals.DistinctBy(residual => residual.TimeNs).Count());
        Assert.Equal(0, run.Estimator.Resets);
    }

    [Theory]
    [InlineData("wheels", 0.2)]
    [InlineData("wheels", -0.2)]
    [InlineData("odometry", 0.2)]
    [InlineData("poses", 0.2)]
    [InlineData("poses", -0.2)]
    [InlineData("magnetometer", 0.2)]
    [InlineData("barometer", 0.3)]
    [InlineData("positions beside a camera", 0.2)]
    public void Every_kind_of_sensor_has_its_offset_learnt(string sensor, double late)
    {
        Scenario handHeld = Car(15) with { Motion = MotionKind.HandHeld };
        Scenario scenario = sensor switch
        {
            "wheels" => Car(25, new WheelOptions(), new GnssOptions()),
            "odometry" => Car(25, new OdometryOptions()),
            "poses" => handHeld with { Aids = [new PoseOptions()] },
            "magnetometer" => handHeld with { Aids = [new MagnetometerOptions(), new PoseOptions()] },
            "barometer" => handHeld with { Aids = [new BarometerOptions { PositionSigma = 0.03 }, new PoseOptions()] },
            _ => new Scenario { Duration = 12, Aids = [new PositionOptions { PositionSigma = 0.02 }] },
        };

        var run = new SimulatedRun(scenario, tamper: Delay(0, late));

        Assert.Equal(-late, run.Estimator.Aiding[0].Calibration.TimeOffset, 0.15 * Math.Abs(late));
        Assert.All(run.Estimator.Aiding.Skip(1), other => Assert.Equal(0, other.Calibration.TimeOffset));
        Assert.Equal((Health.Tracking, 0), (run.Estimates[^1].Health, run.Estimator.Resets));
    }

    [Fact]
    public void An_option_holds_the_offset()
    {
        var run = new SimulatedRun(Car(15, Precise), new() { EstimateTimeOffset = false }, Delay(0, 0.2));

        Assert.Equal(0, run.Estimator.Aiding[0].Calibration.TimeOffset);
        Assert.DoesNotContain(run.Estimator.Learnt, parameter => parameter.Name == "time_offset");
    }

    [Fact]
    public void A_right_offset_costs_nothing()
    {
        Scenario scenario = Car(20, new GnssOptions(), new WheelOptions());
        SimulatedRun estimated = new(scenario), held = new(scenario, new() { EstimateTimeOffset = false });

        Assert.InRange(estimated.Score.Ate / held.Score.Ate, 0.99, 1.01);
        Assert.DoesNotContain(estimated.Findings, finding => finding.Code == "time-offset");
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Rest_and_constant_velocity_reveal_no_offset(bool isParked)
    {
        Scenario scenario = Car(60, new PoseOptions { PositionSigma = 0.02 }, new OdometryOptions()) with
        {
            Motion = MotionKind.Corridor,
            Rests = isParked ? [new(0, 60)] : [],
            Cruises = isParked ? [] : [new(0, 60)],
        };

        var run = new SimulatedRun(scenario, tamper: Delay(0, 0.2));

        Assert.All(run.Estimator.Learnt.Where(parameter => parameter.Name == "time_offset"),
            parameter => Assert.Equal((0, false), (parameter.Value, parameter.IsRevealed)));

        // At 1 m/s the late poses put the rig 0.2 m back, and only the covariance can say so.
        Estimate last = run.Estimates[^1];
        double error = (last.WorldFromBody.Position - run.TruthAt(last).Position).Length;
        Assert.InRange(error, 0, 3 * Math.Sqrt(last.Covariance.Position.Trace));
    }

    [Theory]
    [InlineData(-0.2, 1)]
    [InlineData(0.2, 2)]
    public void The_covariance_is_honest_before_and_after_an_offset_is_learnt(double late, int sensors)
    {
        SimulatedRun[] runs = [.. Enumerable.Range(1, 8).Select(
            seed => new SimulatedRun(SensorMixTests.Drawn(seed, sensors), tamper: Delay(0, late)))];

        Assert.InRange(runs.Average(run => run.Nees().Position), 1.5, 4.5);
        Assert.InRange(runs.Average(run => run.Nees().Attitude), 1.5, 4.5);
    }

    /// <summary>Stamps one sensor's readings late, and delivers them when those stamps say.</summary>
    private static Func<IEnumerable<Measurement>, IEnumerable<Measurement>> Delay(int sensor, double seconds) => all => all
        .Select(measurement => measurement is AidingMeasurement aid && aid.Sensor == sensor
            ? aid with { TimeNs = aid.TimeNs + Nanoseconds.FromSeconds(seconds) }
            : measurement)
        .OrderBy(measurement => measurement.TimeNs);
}
