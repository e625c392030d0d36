using Midpoint.Geometry;

namespace Midpoint.Simulation;

/// <summary>A displacement at a time, in seconds from the start.</summary>
public readonly record struct Jump(double Time, Vector3D Offset);

/// <summary>A simulated sensor other than the IMU or a camera.</summary>
/// <param name="RateHz">Readings a second.</param>
public abstract record AidOptions(double RateHz)
{
    /// <summary>The true mounting. Null is the IMU's own, and for wheels the car's rear axle.</summary>
    public Pose? BodyFromSensor { get; init; }

    /// <summary>The rig states the true mounting times this.</summary>
    public Pose MountingError { get; init; } = Pose.Identity;

    /// <summary>The time of the first reading in seconds, which keeps readings off the frame times.</summary>
    public double Phase { get; init; } = 0.027;

    /// <summary>When readings are missing.</summary>
    public IReadOnlyList<Interval> Outages { get; init; } = [];
}

/// <summary>A sensor that gives positions in the world frame.</summary>
public record PositionOptions() : AidOptions(5)
{
    /// <summary>The standard deviation of each axis, in metres.</summary>
    public double PositionSigma { get; init; } = 0.1;

    /// <summary>Each displaces the one reading that follows its time.</summary>
    public IReadOnlyList<Jump> Outliers { get; init; } = [];
}

/// <summary>A sensor that gives poses in the world frame, such as motion capture.</summary>
public sealed record PoseOptions : PositionOptions
{
    /// <summary>Motion capture good to 5 mm.</summary>
    public PoseOptions() => PositionSigma = 0.005;

    /// <summary>The standard deviation about each axis, in radians.</summary>
    public double RotationSigma { get; init; } = 0.005;
}

/// <summary>A GNSS receiver that reports its own standard deviations, which are twice as large in height.</summary>
public sealed record GnssOptions : PositionOptions
{
    /// <summary>A receiver good to half a metre.</summary>
    public GnssOptions() => PositionSigma = 0.5;

    /// <summary>The standard deviation of each axis of its velocity in m/s; null when it gives none.</summary>
    public double? SpeedSigma { get; init; }
}

/// <summary>Lidar or other odometry, which starts at its own origin and drifts.</summary>
public sealed record OdometryOptions() : AidOptions(10)
{
    /// <summary>The standard deviation of each axis of one step, in metres.</summary>
    public double PositionSigma { get; init; } = 0.01;

    /// <summary>The standard deviation about each axis of one step, in radians.</summary>
    public double RotationSigma { get; init; } = 0.001;

    /// <summary>Each displaces every reading after its time.</summary>
    public IReadOnlyList<Jump> Jumps { get; init; } = [];
}

/// <summary>A left and a right wheel. They go with <see cref="MotionKind.Car"/>.</summary>
public sealed record WheelOptions() : AidOptions(50)
{
    /// <summary>The standard deviation of one wheel's speed in m/s. A wheel that stands still reads exactly 0.</summary>
    public double SpeedSigma { get; init; } = 0.05;

    /// <summary>The distance between the wheels, in metres.</summary>
    public double TrackWidth { get; init; } = 1.6;

    /// <summary>What the wheels read over the true speed: 1.02 for a radius that is stated 2 % too large.</summary>
    public double Scale { get; init; } = 1;

    /// <summary>When the wheels spin, and read 30 % and 1 m/s too much.</summary>
    public IReadOnlyList<Interval> Slips { get; init; } = [];
}
