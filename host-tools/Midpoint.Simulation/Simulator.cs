using Midpoint.Geometry;
using Midpoint.Sensors;
using Midpoint.Simulation.Motions;
using Midpoint.Simulation.Sensors;

namespace Midpoint.Simulation;

/// <summary>Makes a scenario's measurements, and knows the truth behind them. Safe to use from several threads.</summary>
public sealed class Simulator
{
    private readonly Trajectory _trajectory;
    private readonly SimulatedImu _imu;
    private readonly SimulatedCameras? _cameras;
    private readonly SimulatedAid[] _aids;

    /// <summary>Prepares a scenario. Measurements are made only as they are asked for.</summary>
    public Simulator(Scenario scenario)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(scenario.Duration);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(scenario.Imu.RateHz);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(scenario.Camera?.RateHz ?? 1);
        Scenario = scenario;
        _trajectory = new(scenario);
        _imu = new(scenario, _trajectory);
        _cameras = scenario.Camera is null ? null : new(scenario, scenario.Camera, _trajectory);
        _aids = [.. scenario.Aids.Select((_, index) => new SimulatedAid(scenario, index, _trajectory))];
        Rig = new(_imu.Stated) { Cameras = _cameras?.Stated ?? [], Aids = [.. _aids.Select(aid => aid.Stated)] };
        TrueRig = new(_imu.Actual) { Cameras = _cameras?.Actual ?? [], Aids = [.. _aids.Select(aid => aid.Actual)] };
    }

    /// <summary>What is simulated.</summary>
    public Scenario Scenario { get; }

    /// <summary>The calibration that a user would have, with the scenario's errors in it.</summary>
    public Rig Rig { get; }

    /// <summary>The calibration with the true gains, lenses, readout, mountings and time offsets.</summary>
    public Rig TrueRig { get; }

    /// <summary>The time of the first IMU sample.</summary>
    public long StartNs => Scenario.StartNs;

    /// <summary>The end of the scenario.</summary>
    public long EndNs => StartNs + Nanoseconds.FromSeconds(Scenario.Duration);

    /// <summary>The truth at any time of the IMU's clock.</summary>
    public TrueState TruthAt(long timeNs)
    {
        double time = Nanoseconds.ToSeconds(timeNs - StartNs);
        return _trajectory.At(time) with { TimeNs = timeNs, Bias = _imu.BiasAt(time) };
    }

    /// <summary>The truth at a steady rate, from the start to the end.</summary>
    public IEnumerable<TrueState> Truth(double rateHz = 100) =>
        Schedule.Ticks(Scenario, rateHz, phase: 0, []).Select(tick => TruthAt(tick.TimeNs));

    /// <summary>The truth behind each of the camera's frames, in order. Nothing is rendered for it.</summary>
    public IEnumerable<TrueFrame> TrueFrames() => _cameras?.Frames() ?? [];

    /// <summary>Every sensor's measurements in order of their stamps. Each enumeration gives the same ones.</summary>
    public IEnumerable<Measurement> Measurements() =>
        Schedule.Merge([_imu.Measurements(), _cameras?.Measurements() ?? [], .. _aids.Select(aid => aid.Measurements())]);
}
