using System.Globalization;
using System.Text;
using Midpoint.Geometry;
using Midpoint.Recordings.Aiding;
using Midpoint.Recordings.Configuration;
using Midpoint.Sensors;

namespace Midpoint.Recordings;

/// <summary>Writes a rig as a file of settings, which <see cref="Settings.Load"/> reads back.</summary>
public static class CalibrationFile
{
    internal const int Version = 1;

    /// <summary>
    /// Writes every sensor's calibration. Mountings are in the IMU's frame. A custom aid is written as a comment.
    /// </summary>
    public static void Write(string path, Rig rig)
    {
        var text = Begin("Mountings map each sensor's frame to the IMU's; t_imu = t_sensor + time_offset.");
        var (gyroscopeNoise, gyroscopeWalk, accelerometerNoise, accelerometerWalk) = rig.Imu.Noise;
        text.Append("imu0:\n");
        foreach (var (key, value) in NoisePresets.Keys.Zip([gyroscopeNoise, gyroscopeWalk, accelerometerNoise, accelerometerWalk]))
        {
            Add(text, key, value);
        }

        Add(text, "rate_hz", rig.Imu.RateHz);
        Add(text, "gyroscope_range", rig.Imu.GyroscopeRange, " rad/s");
        Add(text, "accelerometer_range", rig.Imu.AccelerometerRange, " m/s2");
        foreach (var (key, numbers) in ImuGains.Of(rig.Imu))
        {
            Add(text, key, numbers, perLine: 3);
        }

        foreach (CameraCalibration camera in rig.Cameras)
        {
            AddSensor(text, camera.Name, camera.BodyFromCamera, camera.TimeOffset, camera.RateHz);
            Add(text, "readout_time", camera.ReadoutTime);
            AddLens(text, camera.Intrinsics);
            text.Append(camera.IsLensGuessed ? $"  {Lenses.Guessed}: true\n" : "");
        }

        foreach (AidingCalibration aid in rig.Aids)
        {
            text.Append(Section(aid));
        }

        File.WriteAllText(path, text.ToString());
    }

    /// <summary>The IMU's bias, scale and misalignment from a file of settings, such as <c>calibrate imu</c> writes.</summary>
    /// <exception cref="InputException">The file cannot be read, or has no such correction.</exception>
    public static ImuCorrection ReadImuCorrection(string path)
    {
        return ImuCorrections.Read(Settings.Load([path], null).ApplyTo(new SensorSettings("imu0", SensorKind.Imu)))
            ?? throw new InputException(path, null, "The file has no bias, matrix or axes for imu0.",
            "Make one with 'midpoint calibrate imu'.");
    }

    internal static StringBuilder Begin(string note) =>
        new($"# Give this file to midpoint with --config.\n# {note}\nversion: {Version}\n");

    internal static void Add(StringBuilder text, string key, double[] values, int perLine = int.MaxValue)
    {
        IEnumerable<string> lines = values.Chunk(Math.Min(perLine, values.Length + 1)).Select(row => string.Join(", ", row));
        text.Append(CultureInfo.InvariantCulture, $"  {key}: [{string.Join($",\n{new string(' ', key.Length + 5)}", lines)}]\n");
    }

    internal static void AddLens(StringBuilder text, CameraIntrinsics lens)
    {
        double[] intrinsics = [lens.FocalU, lens.FocalV, lens.CentreU, lens.CentreV];
        Add(text, "resolution", [lens.Width, lens.Height]);
        text.Append(CultureInfo.InvariantCulture,
            $"  camera_model: {(lens.Model == LensModel.Unified ? "omni" : "pinhole")}\n");
        Add(text, "intrinsics", lens.Model == LensModel.Unified ? [lens.Xi, .. intrinsics] : intrinsics);
        text.Append(CultureInfo.InvariantCulture,
            $"  distortion_model: {(lens.Model == LensModel.Equidistant ? "equidistant" : "radial-tangential")}\n");
        Add(text, "distortion_coefficients", [.. lens.Distortion]);
    }

    private static string Section(AidingCalibration aid)
    {
        var text = new StringBuilder();
        AddSensor(text, aid.Name, aid.BodyFromSensor, aid.TimeOffset, aid.RateHz);
        if (AidFormats.Of(aid.Kind) is not { } format)
        {
            // No setting describes a program's own sensor, so its section would be refused on reading.
            return string.Concat(text.ToString().Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => $"# {line}\n"));
        }

        foreach (var (key, values, _) in format.Figures(aid))
        {
            if (values is [var value])
            {
                Add(text, key, value);
            }
            else if (values.Length > 0)
            {
                Add(text, key, values);
            }
        }

        return text.ToString();
    }

    private static void Add(StringBuilder text, string key, double? value, string unit = "") =>
        text.Append(value is null ? "" : $"  {key}: {value:R}{unit}\n");

    private static void AddSensor(StringBuilder text, string name, in Pose imuFromSensor, double timeOffset, double? rateHz)
    {
        text.Append(name).Append(":\n");
        Add(text, "T_imu_sensor", Mountings.Numbers(imuFromSensor), perLine: 4);
        Add(text, "time_offset", timeOffset);
        Add(text, "rate_hz", rateHz);
    }
}
