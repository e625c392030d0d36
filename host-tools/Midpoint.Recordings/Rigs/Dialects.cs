using Midpoint.Recordings.Configuration;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Rigs;

/// <summary>Recognises whose file of settings this is, and gives its content under Midpoint's keys.</summary>
internal static class Dialects
{
    public static IEnumerable<KeyValuePair<string, Setting>> Read(string path)
    {
        OrderedDictionary<string, Setting> file = YamlFile.Read(path);
        if (file.Remove("version", out Setting? version))
        {
            return version.Number() is >= 1 and <= CalibrationFile.Version
                ? file
                : throw version.Error($"This Midpoint reads versions up to {CalibrationFile.Version}.",
                    "Use the Midpoint that wrote the file.");
        }

        if (file.Count == 0)
        {
            throw new InputException(path, null, "The file holds no settings.", "Write one 'key: value' a line.");
        }

        return VinsDialect.Recognises(file) ? VinsDialect.Translate(file)
            : KalibrDialect.Recognises(file) ? KalibrDialect.Translate(file)
            : file.ContainsKey("sensor_type") || HasLens(file) || file.ContainsKey("gyroscope_noise_density")
                ? OneSensor(path, file)
            : file;
    }

    private static bool HasLens(OrderedDictionary<string, Setting> file) =>
        file.ContainsKey("intrinsics") || file.ContainsKey(Lenses.Horizontal) || file.ContainsKey(Lenses.Diagonal);

    /// <summary>
    /// A EuRoC <c>sensor.yaml</c> or Kalibr's <c>imu.yaml</c>. It is for the sensor that its folder names, or else the first of
    /// its kind.
    /// </summary>
    private static IEnumerable<KeyValuePair<string, Setting>> OneSensor(string path, OrderedDictionary<string, Setting> file)
    {
        SensorKind kind = file.TryGetValue("sensor_type", out Setting? type)
            ? SensorKinds.Of(type.Text) ?? throw type.Error(
                "There is no such kind of sensor.", $"Use one of {string.Join(", ", SensorKinds.All.Select(known => known.Stem))}.")
            : HasLens(file) ? SensorKind.Camera : SensorKind.Imu;
        string folder = Path.GetFileName(Path.GetDirectoryName(Path.GetFullPath(path))) ?? "";
        string name = SensorKinds.Of(folder) == kind ? folder : $"{kind.Stem}0";

        // Other tools' keys are passed over. A near miss is kept, to be refused, and so is a section that the user has added.
        return KalibrDialect.Rename(file).Where(entry => entry.Key.Contains('.') || kind.NearMiss(entry.Key) is not null)
            .Select(entry => entry.Key.Contains('.') ? entry : KeyValuePair.Create($"{name}.{entry.Key}", entry.Value));
    }
}
