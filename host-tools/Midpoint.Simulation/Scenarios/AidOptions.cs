using Midpoint.Geometry;
using Midpoint.Sensors;
using Midpoint.Simulation.Sensors;

namespace Midpoint.Simulation;

/// <summary>A displacement at a time, in seconds from the start.</summary>
public readonly record struct Jump(double Time, Vector3D Offset);

/// <summary>A simulated sensor other than the IMU or a camera.</summary>
/// <param name="RateHz">Readings a second.</param>
public abstract record AidOptions(double RateHz)
{
    /// <summary>The names that <see cref="Named"/> takes.</summary>
    public static IEnumerable<string> Names => AidKinds.All.SelectMany(kind => kind.Names);

    /// <summary>The true mounting. Null is the IMU's own, and for wheels the car's rear axle.</summary>
    public Pose? BodyFromSensor { get; init; }

    /// <summary>The rig states the true mounting times this.</summary>
    public Pose MountingError { get; init; } = Pose.Identity;

    /// <summary>The time of the first reading in seconds, which keeps readings off the frame times.</summary>
    public double Phase { get; init; } = 0.027;

    /// <summary>The true time offset in seconds (t_imu = t_sensor + offset): negative for late stamps. The rig states 0.</summary>
    public double TimeOffset { get; init; }

    /// <summary>When the sensor repeats one reading, the first of each stretch, under new stamps.</summary>
    public IReadOnlyList<Interval> Freezes { get; init; } = [];

    /// <summary>When readings are missing.</summary>
    public IReadOnlyList<Interval> Outages { get; init; } = [];

    /// <summary>A typical sensor of a kind, as <c>midpoint simulate --aid NAME</c> adds it.</summary>
    /// <exception cref="InputException">No sensor of that name can be simulated.</exception>
    public static AidOptions Named(string name) => AidKinds.All.FirstOrDefault(kind => kind.Names.Contains(name))?.Typical
        ?? throw new InputException($"A '{name}' sensor cannot be simulated. Choose from: {string.Join(", ", Names)}.");

    /// <summary>The true calibration. Its name lacks the sensor's number, and its mounting is the usual one.</summary>
    internal virtual AidingCalibration Calibrate(NoiseSource noise) => throw NotSimulated();

    /// <summary>What a user would know of the true calibration.</summary>
    internal virtual AidingCalibration State(AidingCalibration actual) => actual;

    internal virtual IEnumerable<Measurement> Measure(SimulatedAid aid, NoiseSource noise) => throw NotSimulated();

    private ArgumentException NotSimulated() => new($"{GetType().Name} is not a sensor that can be simulated.");
}
