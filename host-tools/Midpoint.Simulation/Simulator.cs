using Midpoint.Geometry;
using Midpoint.Sensors;
using Midpoint.Simulation.Motions;
using Midpoint.Simulation.Sensors;

namespace Midpoint.Simulation;

/// <summary>Makes a scenario's measurements, and knows the truth behind them. Safe to use from several threads.</summary>
public sealed class Simulator
{
    private readonly Trajectory trajectory;
    private readonly SimulatedImu imu;
    private readonly SimulatedCameras? cameras;
    private readonly SimulatedAid[] aids;

    /// <summary>Prepares a scenario. Measurements are made only as they are asked for.</summary>
    public Simulator(Scenario scenario)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(scenario.Duration);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(scenario.Imu.RateHz);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(scenario.Camera?.RateHz ?? 1);
        Scenario = scenario;
        trajectory = new(scenario);
        imu = new(scenario, trajectory);
        cameras = scenario.Camera is null ? null : new(scenario, scenario.Camera, trajectory);
        aids = [.. scenario.Aids.Select((_, index) => new SimulatedAid(scenario, index, trajectory))];
        Rig = new(imu.Stated) { Cameras = cameras?.Stated ?? [], Aids = [.. aids.Select(aid => aid.Stated)] };
        TrueRig = Rig with { Cameras = cameras?.Actual ?? [], Aids = [.. aids.Select(aid => aid.Actual)] };
    }

    /// <summary>What is simulated.</summary>
    public Scenario Scenario { get; }

    /// <summary>The calibration that a user would have, with the scenario's errors in it.</summary>
    public Rig Rig { get; }

    /// <summary>The calibration with the true mountings and time offsets.</summary>
    public Rig TrueRig { get; }

    /// <summary>The time of the first IMU sample.</summary>
    public long StartNs => Scenario.StartNs;

    /// <summary>The end of the scenario.</summary>
    public long EndNs => StartNs + Nanoseconds.FromSeconds(Scenario.Duration);

    /// <summary>The truth at any time of the IMU's clock.</summary>
    public TrueState TruthAt(long timeNs)
    {
        double time = Nanoseconds.ToSeconds(timeNs - StartNs);
        return trajectory.At(time) with { TimeNs = timeNs, Bias = imu.BiasAt(time) };
    }

    /// <summary>The truth at a steady rate, from the start to the end.</summary>
    public IEnumerable<TrueState> Truth(double rateHz = 100) =>
        Schedule.Ticks(Scenario, rateHz, phase: 0, []).Select(tick => TruthAt(tick.TimeNs));

    /// <summary>Every sensor's measurements in order of their stamps. Each enumeration gives the same ones.</summary>
    public IEnumerable<Measurement> Measurements() =>
        Schedule.Merge([imu.Measurements(), cameras?.Measurements() ?? [], .. aids.Select(aid => aid.Measurements())]);
}
