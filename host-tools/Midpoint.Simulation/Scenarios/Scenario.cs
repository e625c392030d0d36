using Midpoint.Sensors;

namespace Midpoint.Simulation;

/// <summary>A stretch of a scenario, in seconds from its start.</summary>
public readonly record struct Interval(double Start, double End)
{
    /// <summary>Whether a time lies in the stretch, which includes its start and not its end.</summary>
    public bool Contains(double seconds) => seconds >= Start && seconds < End;
}

/// <summary>How the rig moves, and so where. The body's x is forward and its z is up.</summary>
public enum MotionKind
{
    /// <summary>A lively flight about a room of 10 x 8 x 4 m, at about 1 m/s.</summary>
    Flight,

    /// <summary>Short quick movements in the same room, turning at about 1 rad/s.</summary>
    HandHeld,

    /// <summary>Laps of the room, 20 s each, that pass close to one another.</summary>
    Laps,

    /// <summary>Along a corridor at 1 m/s, weaving, and never back.</summary>
    Corridor,

    /// <summary>Turning about the IMU, which stays in one place.</summary>
    PureRotation,

    /// <summary>The flight, swinging from side to side at over 2 rad/s.</summary>
    FastRotation,

    /// <summary>A car at about 10 m/s on a winding, rolling road. Its rear axle never slips sideways.</summary>
    Car,
}

/// <summary>Everything that decides a simulation. Equal scenarios give equal measurements.</summary>
public sealed record Scenario
{
    /// <summary>Chooses the path, the scene and all noise.</summary>
    public int Seed { get; init; } = 1;

    /// <summary>In seconds.</summary>
    public double Duration { get; init; } = 30;

    /// <summary>The time stamp of the first IMU sample.</summary>
    public long StartNs { get; init; } = 1_000_000_000_000;

    /// <summary>How the rig moves.</summary>
    public MotionKind Motion { get; init; }

    /// <summary>When the rig stands perfectly still. It slows down before each rest, and speeds up after it.</summary>
    public IReadOnlyList<Interval> Rests { get; init; } = [];

    /// <summary>When velocity and attitude are constant. The corridor and the car go on; in the room the rig stops.</summary>
    public IReadOnlyList<Interval> Cruises { get; init; } = [];

    /// <summary>When, in seconds, the rig is knocked upwards, at up to 6 g within 20 ms.</summary>
    public IReadOnlyList<double> Knocks { get; init; } = [];

    /// <summary>Turns the scene and the path about the vertical, in radians. At 0 the corridor and the road run east.</summary>
    public double Heading { get; init; }

    /// <summary>Where on Earth the world's origin is; its axes are east, north and up.</summary>
    public GeodeticPoint Origin { get; init; } = new(47.4, 8.5, 450);

    /// <summary>The IMU.</summary>
    public ImuOptions Imu { get; init; } = new();

    /// <summary>The camera or stereo pair; null for none.</summary>
    public CameraOptions? Camera { get; init; } = new();

    /// <summary>The other sensors, in the order of <see cref="Rig.Aids"/>.</summary>
    public IReadOnlyList<AidOptions> Aids { get; init; } = [];
}
