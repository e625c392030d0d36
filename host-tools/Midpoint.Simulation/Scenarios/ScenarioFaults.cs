using Midpoint.Sensors;
using static Midpoint.Simulation.FaultShapes;

namespace Midpoint.Simulation;

/// <summary>Faults of a typical size, by name. Those that are events start half way through the scenario.</summary>
public static class ScenarioFaults
{
    private static readonly Dictionary<string, Func<Scenario, Scenario>> ImuAndCameraFaults = new()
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
    };

    private static readonly Dictionary<string, Func<Scenario, Scenario>> Faults = new(
        ImuAndCameraFaults.Concat(AidKinds.All.SelectMany(kind => kind.Faults).Select(fault =>
            KeyValuePair.Create<string, Func<Scenario, Scenario>>(fault.Name, fault.AddTo))));

    /// <summary>The names that <see cref="Add"/> takes.</summary>
    public static IEnumerable<string> Names => Faults.Keys;

    /// <summary>The scenario with one more fault.</summary>
    /// <exception cref="InputException">There is no such fault, or the scenario lacks the sensor that would have it.</exception>
    public static Scenario Add(Scenario scenario, string name) => Faults.TryGetValue(name, out Func<Scenario, Scenario>? add)
        ? add(scenario)
        : throw new InputException($"There is no fault '{name}'. Choose from: {string.Join(", ", Names)}.");

    private static Scenario WithCamera(Scenario scenario, Func<CameraOptions, CameraOptions> change) => scenario with
    {
        Camera = change(scenario.Camera ?? throw new InputException("That fault is a camera's, and the scenario has no camera.")),
    };
}
