using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Recordings.Aiding;
using Midpoint.Recordings.Common;
using Midpoint.Recordings.Configuration;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Rigs;

/// <summary>Turns the sensors' settings into a <see cref="Rig"/>, with every mounting in the IMU's frame.</summary>
internal static class RigBuilder
{
    /// <param name="sensors">The IMU first.</param>
    public static Rig Build(IReadOnlyList<SensorSettings> sensors, FindingLog log)
    {
        Pose imuFromBody = sensors[0].Find("T_BS") is { } mounting ? Mountings.Read(mounting).Inverse() : Pose.Identity;
        return new Rig(Imu(sensors[0], log))
        {
            Cameras = [.. sensors.Where(sensor => sensor.Kind == SensorKind.Camera)
                .Select(sensor => Camera(sensor, CameraMounting(sensor, sensors, imuFromBody, log)))],
            Aids =
                [.. sensors.Where(sensor => sensor.Kind.IsAid).Select(sensor => Aid(sensor, Mounting(sensor, imuFromBody, log)))],
        };
    }

    /// <summary>Throws what <see cref="Build"/> would for an aiding sensor's settings.</summary>
    public static void Validate(SensorSettings aid) => Aid(aid, Mounting(aid, Pose.Identity, new FindingLog()));

    private static ImuCalibration Imu(SensorSettings sensor, FindingLog log)
    {
        double?[] stated = [.. NoisePresets.Keys.Select(key => sensor.Positive(key))];
        ImuNoise usual = sensor.Find("preset") is { } preset ? NoisePresets.Of(preset) : NoisePresets.Generic;
        if (sensor.Find("preset") is null && stated.Contains(null))
        {
            string missing = stated.All(figure => figure is null) ? "noise figure" : NoisePresets.Keys[Array.IndexOf(stated, null)];
            log.Add("noise-assumed", Severity.Info, sensor.Name,
                $"No {missing} is stated, so a consumer-grade chip's is assumed. "
                + $"Use --set {sensor.Name}.preset=mpu6050 (or bmi160), or measure it with 'midpoint calibrate noise'.");
        }

        return new ImuCalibration(new ImuNoise(
            stated[0] ?? usual.GyroscopeNoiseDensity, stated[1] ?? usual.GyroscopeRandomWalk,
            stated[2] ?? usual.AccelerometerNoiseDensity, stated[3] ?? usual.AccelerometerRandomWalk))
        {
            RateHz = sensor.Positive("rate_hz", Dimension.Frequency),
            AccelerometerRange = sensor.Range(Dimension.Acceleration),
            GyroscopeRange = sensor.Range(Dimension.AngularRate),
            GyroscopeGain = ImuGains.Read(sensor, ImuGains.Gyroscope),
            AccelerometerGain = ImuGains.Read(sensor, ImuGains.Accelerometer),
        };
    }

    /// <summary>A camera that is placed relative to cam0 follows that camera's mounting, unless cam0 is left out.</summary>
    private static Pose CameraMounting(
        SensorSettings camera, IEnumerable<SensorSettings> all, in Pose imuFromBody, FindingLog log) =>
        camera.Find(Mountings.OnFirstCamera) is { } onFirst && all.FirstOrDefault(other => other.Name == "cam0") is { } first
            ? Mounting(first, imuFromBody, log) * Mountings.Read(onFirst)
            : Mounting(camera, imuFromBody, log);

    private static Pose Mounting(SensorSettings sensor, in Pose imuFromBody, FindingLog log)
    {
        Setting? direct = sensor.Find("T_imu_sensor");
        if ((direct ?? sensor.Find("T_BS")) is not { } setting)
        {
            log.Add("mounting-assumed", sensor.Kind is AidFormat { HasAxes: false } ? Severity.Info : Severity.Warning, sensor.Name,
                $"No mounting is stated, so the sensor is taken to be at the IMU, with its axes. State T_BS in "
                + $"{sensor.Name}/sensor.yaml or with --config.");
            return Pose.Identity;
        }

        Pose pose = sensor.Find("invert_mounting")?.Flag() == true ? Mountings.Read(setting).Inverse() : Mountings.Read(setting);
        return direct is null ? imuFromBody * pose : pose;
    }

    private static CameraCalibration Camera(SensorSettings sensor, in Pose imuFromCamera) =>
        new(sensor.Name, Lenses.Read(sensor), imuFromCamera)
        {
            IsLensGuessed = Lenses.IsGuessed(sensor),
            TimeOffset = TimeOffset(sensor),
            RateHz = sensor.Positive("rate_hz", Dimension.Frequency),
            ReadoutTime = sensor.Find("readout_time") is not { } readout ? 0
            : readout.Number(Dimension.Time) is >= -0.5 and <= 0.5 and var seconds ? seconds
            : throw readout.Error("No camera takes that many seconds to read a frame.",
                "Give seconds, or add the unit, as in 30ms."),
            Mask = sensor.Find("mask") is { } mask ? new ImageFile(Paths.Resolve(mask)) : null,
        };

    private static AidingCalibration Aid(SensorSettings sensor, in Pose imuFromSensor)
    {
        var format = (AidFormat)sensor.Kind;
        var aid = new AidingCalibration(sensor.Name, format.Kind, imuFromSensor)
        {
            TimeOffset = TimeOffset(sensor),
            RateHz = sensor.Positive("rate_hz", Dimension.Frequency),
        };
        return format.ReadFigures(aid, sensor);
    }

    private static double TimeOffset(SensorSettings sensor) => sensor.Find("time_offset") is not { } setting ? 0
        : setting.Number(Dimension.Time) is >= -1 and <= 1 and var offset ? offset
        : throw setting.Error("A time offset is at most 1 s.",
            $"Add the unit, as in 30ms, or move a different clock with {sensor.Name}.clock_shift.");
}
