using System.Globalization;
using System.Text;
using Midpoint.Geometry;
using Midpoint.Recordings.Aiding;
using Midpoint.Recordings.Configuration;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Writing;

/// <summary>The text of a sensor's <c>sensor.yaml</c>. Numbers are written so that they read back exactly.</summary>
internal static class SensorYaml
{
    /// <summary>The IMU's file.</summary>
    public static string Of(ImuCalibration imu) => Begin("imu", Pose.Identity, imu.RateHz)
        .Number("gyroscope_noise_density", imu.Noise.GyroscopeNoiseDensity, "rad / s / sqrt(Hz)")
        .Number("gyroscope_random_walk", imu.Noise.GyroscopeRandomWalk, "rad / s^2 / sqrt(Hz)")
        .Number("accelerometer_noise_density", imu.Noise.AccelerometerNoiseDensity, "m / s^2 / sqrt(Hz)")
        .Number("accelerometer_random_walk", imu.Noise.AccelerometerRandomWalk, "m / s^3 / sqrt(Hz)")
        .Number("gyroscope_range", imu.GyroscopeRange, "rad / s")
        .Number("accelerometer_range", imu.AccelerometerRange, "m / s^2")
        .AppendJoin("", ImuGains.Of(imu).Select(gain => $"{gain.Key}: [{Join(gain.Numbers)}]\n"))
        .ToString();

    /// <summary>A camera's file.</summary>
    /// <param name="maskFile">The name of its mask, in the same folder.</param>
    public static string Of(CameraCalibration camera, string? maskFile = null)
    {
        CameraIntrinsics lens = camera.Intrinsics;
        double[] projection = [lens.FocalU, lens.FocalV, lens.CentreU, lens.CentreV];
        bool unified = lens.Model == LensModel.Unified;
        return Begin("camera", camera.BodyFromCamera, camera.RateHz)
            .Text("resolution", $"[{Join([lens.Width, lens.Height])}]")
            .Text("camera_model", unified ? "omni" : "pinhole")
            .Text("intrinsics", $"[{Join(unified ? [lens.Xi, .. projection] : projection)}]")
            .Text("distortion_model", lens.Model == LensModel.Equidistant ? "equidistant" : "radial-tangential")
            .Text("distortion_coefficients",
            $"[{Join([.. lens.Distortion, .. new double[Math.Max(0, 4 - lens.Distortion.Count)]])}]")
            .Text(Lenses.Guessed, camera.IsLensGuessed ? "true" : null)
            .Number("time_offset", camera.TimeOffset == 0 ? null : camera.TimeOffset, "s")
            .Number("readout_time", camera.ReadoutTime == 0 ? null : camera.ReadoutTime, "s")
            .Text("mask", maskFile)
            .ToString();
    }

    /// <summary>An aiding sensor's file.</summary>
    public static string Of(AidingCalibration aid, AidFormat format)
    {
        StringBuilder yaml = Begin(aid.Kind.ToString().ToLowerInvariant(), aid.BodyFromSensor, aid.RateHz)
            .Number("time_offset", aid.TimeOffset == 0 ? null : aid.TimeOffset, "s");
        foreach (var (key, values, unit) in format.Figures(aid).Where(figure => figure.Values.Length > 0))
        {
            yaml.Text(key, $"{(values.Length == 1 ? Join(values) : $"[{Join(values)}]")}  # [{unit}]");
        }

        return yaml.ToString();
    }

    /// <summary>A sensor's file without the mounting or noise that was only assumed, so that a later run still says so.</summary>
    /// <param name="text">Null for a camera without calibration.</param>
    internal static string AsFarAsStated(string? text, SensorSettings sensor)
    {
        if (text is null)
        {
            return "sensor_type: camera\n# To fill in: resolution, intrinsics, distortion_model, distortion_coefficients "
                + "and T_BS.\n# Without a calibration, field_of_view (in degrees, from left to right) will do for the lens.\n";
        }

        string[] assumed = sensor.Kind.IsImu
            ? [.. NoisePresets.Keys.Where(key => (sensor.Find(key) ?? sensor.Find("preset")) is null)]
            : (sensor.Find("T_BS") ?? sensor.Find("T_imu_sensor")) is null ? ["T_BS", " "] : [];
        return string.Join('\n', text.Split('\n')
            .Select(line => assumed.Any(key => line.StartsWith(key, StringComparison.Ordinal)) ? $"# {line}" : line));
    }

    private static StringBuilder Begin(string type, in Pose bodyFromSensor, double? rateHz)
    {
        var (rotation, position) = (bodyFromSensor.Rotation.ToMatrix(), bodyFromSensor.Position);
        IEnumerable<string> rows =
            Enumerable.Range(0, 3).Select(row => Join([rotation[row, 0], rotation[row, 1], rotation[row, 2], position[row]]));
        return new StringBuilder().Text("sensor_type", type)
            .Append("T_BS:\n  cols: 4\n  rows: 4\n")
            .Text("  data", $"[{string.Join(",\n         ", rows.Append("0, 0, 0, 1"))}]")
            .Number("rate_hz", rateHz, "Hz");
    }

    private static string Join(double[] values) => string.Join(", ", values.Select(Format));

    // YAML 1.1 parsers take "2E-05" for a string: they need a point in the mantissa.
    private static string Format(double value) =>
        value.ToString(CultureInfo.InvariantCulture) is var text && !text.Contains('.') ? text.Replace("E", ".0E") : text;

    private static StringBuilder Text(this StringBuilder yaml, string key, string? value) =>
        value is null ? yaml : yaml.Append(key).Append(": ").Append(value).Append('\n');

    private static StringBuilder Number(this StringBuilder yaml, string key, double? value, string unit) =>
        yaml.Text(key, value is double number ? $"{Format(number)}  # [{unit}]" : null);
}
