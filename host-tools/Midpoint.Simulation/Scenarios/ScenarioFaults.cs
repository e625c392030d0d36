using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Simulation;

/// <summary>Faults of a typical size, by name. Those that are events start half way through the scenario.</summary>
public static class ScenarioFaults
{
    private static readonly Vector3D Diagonal = new Vector3D(1, -1, 1).Normalized();

    private static readonly Dictionary<string, Func<Scenario, Scenario>> Faults = new()
    {
        ["vibration"] = s => s with { Imu = s.Imu with { Vibration = 10 } },
        ["imu-gap"] = s => s with { Imu = s.Imu with { Gaps = HalfWay(s, 0.5) } },
        ["imu-clipping"] = s => s with { Knocks = [s.Duration / 2], Imu = s.Imu with { AccelerometerRange = 2 * 9.81 } },
        ["track-drift"] = s => WithCamera(s, camera => camera with { TrackDrift = 0.05, SlipProbability = 0.002 }),
        ["time-offset"] = s => WithCamera(s, camera => camera with { TimeOffset = 0.03 }),
        ["extrinsic"] = s => WithCamera(s, camera => camera with { MountingError = Misplaced(degrees: 3, metres: 0.03) }),
        ["rolling-shutter"] = s => WithCamera(s, camera => camera with { ReadoutTime = 0.03 }),
        ["covered-lens"] = s => WithCamera(s, camera => camera with { Covered = HalfWay(s, 2) }),
        ["blank-wall"] = s => WithCamera(s, camera => camera with { BlankWall = true }),
        ["repeated-texture"] = s => WithCamera(s, camera => camera with { RepeatedTexture = true }),
        ["outage"] = s =>
            WithAid<PositionOptions>(s, "gnss, position or pose", aid => aid with { Outages = HalfWay(s, s.Duration / 4) }),
        ["outlier"] = s => WithAid<PositionOptions>(
            s, "gnss, position or pose", aid => aid with { Outliers = [new(s.Duration / 2, new(40, 30, 0))] }),
        ["odometry-jump"] = s =>
            WithAid<OdometryOptions>(s, "odometry", aid => aid with { Jumps = [new(s.Duration / 2, new(0, 2, 0))] }),
        ["wheel-scale"] = s => WithAid<WheelOptions>(s, "wheel", aid => aid with { Scale = 1.02 }),
        ["wheel-mounting"] = s =>
            WithAid<WheelOptions>(s, "wheel", aid => aid with { MountingError = Misplaced(degrees: 4, metres: 0) }),
        ["wheel-slip"] = s => WithAid<WheelOptions>(s, "wheel", aid => aid with { Slips = HalfWay(s, 1) }),
    };

    /// <summary>The names that <see cref="Add"/> takes.</summary>
    public static IEnumerable<string> Names => Faults.Keys;

    /// <summary>The scenario with one more fault.</summary>
    /// <exception cref="InputException">There is no such fault, or the scenario lacks the sensor that would have it.</exception>
    public static Scenario Add(Scenario scenario, string name) => Faults.TryGetValue(name, out Func<Scenario, Scenario>? add)
        ? add(scenario)
        : throw new InputException($"There is no fault '{name}'. Choose from: {string.Join(", ", Names)}.");

    private static Interval[] HalfWay(Scenario scenario, double seconds) =>
        [new(scenario.Duration / 2, scenario.Duration / 2 + seconds)];

    private static Pose Misplaced(double degrees, double metres) =>
        new(Rotation.Exp(Diagonal * double.DegreesToRadians(degrees)), Diagonal * metres);

    private static Scenario WithCamera(Scenario scenario, Func<CameraOptions, CameraOptions> change) => scenario with
    {
        Camera = change(scenario.Camera ?? throw new InputException("That fault is a camera's, and the scenario has no camera.")),
    };

    private static Scenario WithAid<T>(Scenario scenario, string kinds, Func<T, T> change)
        where T : AidOptions => scenario.Aids.Any(aid => aid is T)
        ? scenario with { Aids = [.. scenario.Aids.Select(aid => aid is T match ? change(match) : aid)] }
        : throw new InputException($"That fault needs a sensor that the scenario lacks: add {kinds}.");
}
