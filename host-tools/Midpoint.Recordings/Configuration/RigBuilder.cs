using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Recordings.Tables;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Configuration;

/// <summary>Turns the sensors' settings into a <see cref="Rig"/>, with every mounting in the IMU's frame.</summary>
internal static class RigBuilder
{
    /// <param name="sensors">The IMU first.</param>
    public static Rig Build(IReadOnlyList<SensorSettings> sensors, FindingLog log)
    {
        Pose imuFromBody = sensors[0].Find("T_BS") is { } mounting ? ReadPose(mounting).Inverse() : Pose.Identity;
        return new Rig(Imu(sensors[0], log))
        {
            Cameras = [.. sensors.Where(sensor => sensor.Kind == SensorKind.Camera)
                .Select(sensor => Camera(sensor, Mounting(sensor, imuFromBody, log)))],
            Aids = [.. sensors.Where(sensor => sensor.Kind > SensorKind.Camera)
                .Select(sensor => Aid(sensor, Mounting(sensor, imuFromBody, log)))],
        };
    }

    /// <summary>A 4x4 or 3x4 matrix, row after row.</summary>
    public static Pose ReadPose(Setting setting)
    {
        double[] values = setting.Numbers(12, 16);
        if (values.Length != 12 && values[12..] is not [0, 0, 0, 1])
        {
            throw setting.Error("The matrix's last row is not 0, 0, 0, 1.",
                "Give its 16 numbers row after row, with the translation in the last column.");
        }

        Matrix3D matrix = Matrix3D.Read(values, 4);
        double defect = (matrix * matrix.Transposed() - Matrix3D.Identity).Norm;
        return defect > 0.05
            ? throw setting.Error("The upper left 3x3 block is not a rotation.", "Check its numbers and their signs.")
            : matrix.Determinant < 0 ? throw setting.Error(
                "The matrix is a mirror, not a rotation.", "One axis has the wrong sign: negate its column.")
            : new Pose(defect < 1e-6 ? Rotation.FromMatrix(matrix) : NearestRotation.To(matrix),
                new Vector3D(values[3], values[7], values[11]));
    }

    public static double[] Numbers(in Pose pose)
    {
        double[] values = [0, 0, 0, pose.Position.X, 0, 0, 0, pose.Position.Y, 0, 0, 0, pose.Position.Z, 0, 0, 0, 1];
        pose.Rotation.ToMatrix().Write(values, 4);
        return values;
    }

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
        };
    }

    private static Pose Mounting(SensorSettings sensor, in Pose imuFromBody, FindingLog log)
    {
        Setting? direct = sensor.Find("T_imu_sensor");
        if ((direct ?? sensor.Find("T_BS")) is not { } setting)
        {
            log.Add("mounting-assumed", sensor.Kind is SensorKind.Gnss or SensorKind.Position ? Severity.Info : Severity.Warning,
                sensor.Name,
                $"No mounting is stated, so the sensor is taken to be at the IMU, with its axes. State T_BS in "
                + $"{sensor.Name}/sensor.yaml or with --config.");
            return Pose.Identity;
        }

        Pose pose = sensor.Find("invert_mounting")?.Flag() == true ? ReadPose(setting).Inverse() : ReadPose(setting);
        return direct is null ? imuFromBody * pose : pose;
    }

    private static CameraCalibration Camera(SensorSettings sensor, in Pose imuFromCamera) =>
        new(sensor.Name, Intrinsics(sensor), imuFromCamera)
        {
            TimeOffset = TimeOffset(sensor),
            RateHz = sensor.Positive("rate_hz", Dimension.Frequency),
            ReadoutTime = sensor.Find("readout_time") is not { } readout ? 0
            : readout.Number(Dimension.Time) is >= -0.5 and <= 0.5 and var seconds ? seconds
            : throw readout.Error("No camera takes that many seconds to read a frame.",
                "Give seconds, or add the unit, as in 30ms."),
            Mask = sensor.Find("mask") is { } mask ? new ImageFile(Paths.Resolve(mask)) : null,
        };

    private static CameraIntrinsics Intrinsics(SensorSettings sensor)
    {
        Setting resolution = sensor.Require("resolution", "[752, 480]"),
            intrinsics = sensor.Require("intrinsics", "[fu, fv, cu, cv]");
        double[] size = resolution.Numbers(2, 2);
        if (size.Any(side => side is < 1 or > Limits.ImageSide || side != Math.Floor(side)))
        {
            throw resolution.Error($"An image's sides are whole numbers up to the limit of {Limits.ImageSide}.",
                "Give [width, height] in pixels.");
        }

        LensModel model = Lens(sensor.Find("camera_model"), sensor.Find("distortion_model"));
        double[] values = model == LensModel.Unified ? intrinsics.Numbers(5, 5) : [0, .. intrinsics.Numbers(4, 4)];
        if (values[0] < 0 || values[1] < 1 || values[2] < 1)
        {
            throw intrinsics.Error("The focal lengths must be positive, in pixels.",
                "Give [fu, fv, cu, cv], with xi first for the omni model.");
        }

        Setting? coefficients = sensor.Find("distortion_coefficients");
        double[] distortion = coefficients?.Numbers(0, 14) ?? [];
        int most = model == LensModel.Pinhole ? 5 : 4;
        return distortion.Skip(most).Any(value => value != 0)
            ? throw coefficients!.Error($"This lens model has at most {most} coefficients.",
                "Calibrate with the radial-tangential or the equidistant model.")
            : new CameraIntrinsics(model, (int)size[0], (int)size[1], values[1], values[2], values[3], values[4])
            {
                Xi = values[0],
                Distortion = [.. distortion.Take(most)],
            };
    }

    private static LensModel Lens(Setting? camera, Setting? distortion)
    {
        bool equidistant = distortion?.Text.ToLowerInvariant() switch
        {
            null or "none" or "radtan" or "radial-tangential" or "radial_tangential" or "plumb_bob" => false,
            "equidistant" or "equi" or "fisheye" or "kannala_brandt" => true,
            var other => throw distortion!.Error(
                "This model is not supported.", Wording.Suggest(other, ["radial-tangential", "equidistant", "none"])),
        };
        return camera?.Text.ToLowerInvariant() switch
        {
            null or "pinhole" => equidistant ? LensModel.Equidistant : LensModel.Pinhole,
            "omni" or "mei" or "unified" when !equidistant => LensModel.Unified,
            _ => throw camera!.Error("This model is not supported.", "Use pinhole, or omni with radial-tangential distortion."),
        };
    }

    private static AidingCalibration Aid(SensorSettings sensor, in Pose imuFromSensor) =>
        new(sensor.Name, Enum.Parse<AidingKind>(sensor.Kind.ToString()), imuFromSensor)
        {
            TimeOffset = TimeOffset(sensor),
            RateHz = sensor.Positive("rate_hz", Dimension.Frequency),
            PositionSigma = sensor.Positive("position_sigma", Dimension.Length),
            RotationSigma = sensor.Positive("rotation_sigma", Dimension.Angle),
            SpeedSigma = sensor.Positive("speed_sigma", Dimension.Speed),
            TrackWidth = sensor.Positive("track_width", Dimension.Length),
        };

    private static double TimeOffset(SensorSettings sensor) => sensor.Find("time_offset") is not { } setting ? 0
        : setting.Number(Dimension.Time) is >= -1 and <= 1 and var offset ? offset
        : throw setting.Error("A time offset is at most 1 s.",
            $"Add the unit, as in 30ms, or move a different clock with {sensor.Name}.clock_shift.");
}
