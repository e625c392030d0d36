using Midpoint.Geometry;
using Midpoint.Sensors;
using Midpoint.Simulation.Motions;

namespace Midpoint.Simulation.Sensors;

/// <summary>One aiding sensor of a scenario. What it reads is up to its <see cref="AidOptions"/>.</summary>
internal sealed class SimulatedAid
{
    private readonly AidOptions _options;

    public SimulatedAid(Scenario scenario, int index, Trajectory trajectory)
    {
        (Scenario, Index, Trajectory) = (scenario, index, trajectory);
        _options = scenario.Aids[index];
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(_options.RateHz);
        int number = scenario.Aids.Take(index).Count(other => other.GetType() == _options.GetType());
        AidingCalibration usual = _options.Calibrate(new NoiseSource(scenario.Seed, $"{_options.GetType().Name}{number}"));
        Actual = usual with
        {
            Name = $"{usual.Name}{number}",
            BodyFromSensor = _options.BodyFromSensor ?? usual.BodyFromSensor,
            RateHz = _options.RateHz,
            TimeOffset = _options.TimeOffset,
        };
    }

    public Scenario Scenario { get; }

    /// <summary>Its place in <see cref="Rig.Aids"/>.</summary>
    public int Index { get; }

    public Trajectory Trajectory { get; }

    public AidingCalibration Actual { get; }

    public AidingCalibration Stated =>
        _options.State(Actual) with { TimeOffset = 0, BodyFromSensor = Actual.BodyFromSensor * _options.MountingError };

    public IEnumerable<Measurement> Measurements()
    {
        Measurement? frozen = null;

        // The noise starts anew in each enumeration.
        foreach (Measurement measurement in _options.Measure(this, new NoiseSource(Scenario.Seed, Actual.Name)))
        {
            bool isFrozen = _options.Freezes.Cover(Nanoseconds.ToSeconds(measurement.TimeNs - Scenario.StartNs));
            frozen = isFrozen ? frozen ?? measurement : null;
            yield return (frozen ?? measurement) with { TimeNs = measurement.TimeNs - Nanoseconds.FromSeconds(Actual.TimeOffset) };
        }
    }

    /// <summary>When it reads, as seconds from the start and on the IMU's clock.</summary>
    public IEnumerable<(double Time, long TimeNs)> Ticks() =>
        Schedule.Ticks(Scenario, _options.RateHz, _options.Phase, _options.Outages);
}
