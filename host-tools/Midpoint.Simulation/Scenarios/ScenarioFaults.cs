using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Sensors;
using static Midpoint.Simulation.FaultShapes;

namespace Midpoint.Simulation;

/// <summary>Faults of a typical size, by name. Those that are events start half way through the scenario.</summary>
public static class ScenarioFaults
{
    /// <summary>In seconds.</summary>
    private const double Readout = 0.03, Lateness = 0.005, Exposure = 0.01;

    /// <summary>In stops.</summary>
    private const double ExposureSwing = 0.75;

    /// <summary>The densities are the maker's, and the walks are assumed.</summary>
    private static readonly ImuNoise Mpu6050Noise = new(8.7e-5, 2e-5, 3.9e-3, 1e-3);

    /// <summary>Readings over the truth, within the tolerances with which an MPU6050 leaves the factory.</summary>
    private static readonly Matrix3D
        GyroscopeResponse = new(new(1.02, 0.008, -0.005), new(-0.004, 0.975, 0.01), new(0.006, -0.007, 1.015)),
        AccelerometerResponse = new(new(1.02, 0.008, -0.005), new(-0.004, 0.98, 0.01), new(0.006, -0.007, 1.025));

    private static readonly Dictionary<string, Func<Scenario, Scenario>> ImuAndCameraFaults = new()
    {
        ["vibration"] = s => s with { Imu = s.Imu with { Vibration = 10 } },
        ["imu-gap"] = s => s with { Imu = s.Imu with { Gaps = HalfWay(s, 0.5) } },
        ["imu-clipping"] = s => s with { Knocks = [s.Duration / 2], Imu = s.Imu with { AccelerometerRange = 2 * 9.81 } },
        ["track-drift"] = s => WithCamera(s, camera => camera with { TrackDrift = 0.05, SlipProbability = 0.002 }),
        ["time-offset"] = s => WithCamera(s, camera => camera with { TimeOffset = 0.03 }),
        ["extrinsic"] = s => WithCamera(s, camera => camera with { MountingError = Misplaced(degrees: 3, metres: 0.03) }),
        ["rolling-shutter"] = s => WithCamera(s, camera => camera with { ReadoutTime = Readout }),
        ["covered-lens"] = s => WithCamera(s, camera => camera with { Covered = HalfWay(s, 2) }),
        ["blank-wall"] = s => WithCamera(s, camera => camera with { BlankWall = true }),
        ["repeated-texture"] = s => WithCamera(s, camera => camera with { RepeatedTexture = true }),
        ["imu-gains"] = s => s with { Imu = WithFactoryGains(s.Imu) },
        ["rough-lens"] = s => WithCamera(s, camera => camera with { LensErrors = [LensError.Rough] }),
        ["guessed-lens"] = s => WithCamera(s, camera => camera with { LensErrors = [LensError.Guessed] }),
        ["unstated-shutter"] = s => WithCamera(s, camera => camera with { ReadoutTime = Readout, IsReadoutStated = false }),
        ["jitter"] = s => WithCamera(s, camera => camera with { MeanLateness = Lateness }),
        ["clock-step"] = s => WithCamera(s, camera => camera with { ClockSteps = [new(s.Duration / 2, 0.1)] }),
        ["repeated-frames"] = s => WithCamera(s, camera => camera with { RepeatEvery = 6 }),
        ["own-body"] = s => WithCamera(s, camera => camera with { OwnBodyShare = 1.0 / 6 }),
        ["rough-baseline"] = s => WithCamera(s, camera => Stereo(camera) with { BaselineScale = 1.17 }),
        ["motion-blur"] = s => WithCamera(s, camera => Rendering(camera) with { ExposureTime = Exposure }),
        ["changing-exposure"] = s => WithCamera(s, camera => Rendering(camera) with { ExposureSwing = ExposureSwing }),
        ["cheap-rig"] = CheapRig,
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

    /// <summary>An MPU6050 and a webcam, with another one's calibration. Tracks show neither the blur nor the exposure.</summary>
    private static Scenario CheapRig(Scenario scenario) => WithCamera(
        scenario with { Imu = WithFactoryGains(scenario.Imu) with { Noise = Mpu6050Noise } },
        camera => camera with
        {
            LensErrors = [LensError.Rough],
            ReadoutTime = Readout,
            IsReadoutStated = false,
            MeanLateness = Lateness,
            ExposureTime = Exposure,
            ExposureSwing = ExposureSwing,
        });

    private static ImuOptions WithFactoryGains(ImuOptions imu) =>
        imu with { GyroscopeGain = GyroscopeResponse.Inverse(), AccelerometerGain = AccelerometerResponse.Inverse() };

    private static CameraOptions Stereo(CameraOptions camera) =>
        camera.StereoBaseline is null ? throw new InputException("That fault is a stereo pair's: add --stereo.") : camera;

    private static CameraOptions Rendering(CameraOptions camera) =>
        camera.Images ? camera : throw new InputException("That fault shows only in images: add --camera images.");

    private static Scenario WithCamera(Scenario scenario, Func<CameraOptions, CameraOptions> change) => scenario with
    {
        Camera = change(scenario.Camera ?? throw new InputException("That fault is a camera's, and the scenario has no camera.")),
    };
}
