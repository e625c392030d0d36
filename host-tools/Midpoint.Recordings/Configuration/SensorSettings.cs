using Midpoint.Recordings.Common;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Configuration;

/// <summary>One sensor's settings: its own file's, overridden by those of <c>--config</c> and then of <c>--set</c>.</summary>
internal sealed class SensorSettings(string name, SensorKind kind)
{
    private readonly Dictionary<string, Setting> _values = new(StringComparer.OrdinalIgnoreCase);

    public string Name => name;

    public SensorKind Kind => kind;

    public Setting? Find(string key) => _values.GetValueOrDefault(key);

    public SensorSettings Copy()
    {
        var copy = new SensorSettings(name, kind);
        foreach (var (key, setting) in _values)
        {
            copy._values[key] = setting;
        }

        return copy;
    }

    public void Set(string key, Setting setting)
    {
        // A later mounting replaces an earlier one in either form, and a later preset replaces earlier figures.
        // A later lens replaces an earlier one in either form too.
        string[] replaced = key.ToLowerInvariant() switch
        {
            "t_bs" or "t_imu_sensor" => ["T_BS", "T_imu_sensor", "invert_mounting", Mountings.OnFirstCamera],
            "preset" => NoisePresets.Keys,
            "intrinsics" => [Lenses.Horizontal, Lenses.Diagonal, Lenses.Guessed],
            Lenses.Horizontal or Lenses.Diagonal =>
            [
                Lenses.Horizontal, Lenses.Diagonal, Lenses.Guessed, "intrinsics", "camera_model", "distortion_model",
                "distortion_coefficients",
            ],
            _ => [],
        };
        foreach (string old in replaced.Where(old => Find(old) is { } earlier && (earlier.File != setting.File || old[0] == 'T')))
        {
            _values.Remove(old);
        }

        _values[kind.MainKey(key)] = setting;
    }

    /// <summary>
    /// Takes a recording's <c>sensor.yaml</c>. Other tools keep keys there too, so only near misses are reported.
    /// </summary>
    public void SetAll(IEnumerable<KeyValuePair<string, Setting>> file, FindingLog log)
    {
        foreach (var (key, setting) in file)
        {
            if (kind.Has(key))
            {
                Set(key, setting);
            }
            else if (kind.NearMiss(key) is { } meant)
            {
                log.Add("unknown-key", Severity.Warning, $"{setting.File}, line {setting.Line}",
                    $"{key} is not used. Did you mean {meant}?");
            }
        }
    }

    /// <summary>States what a board reports of its IMU, where nothing else is stated.</summary>
    public void State(ImuCalibration imu, string origin)
    {
        var (gyroscopeNoise, gyroscopeWalk, accelerometerNoise, accelerometerWalk) = imu.Noise;
        string[] keys = [.. NoisePresets.Keys, "rate_hz", "gyroscope_range", "accelerometer_range"];
        double?[] values = [gyroscopeNoise, gyroscopeWalk, accelerometerNoise, accelerometerWalk, imu.RateHz, imu.GyroscopeRange,
            imu.AccelerometerRange];
        foreach (var (key, value) in keys.Zip(values).Skip(Find("preset") is null ? 0 : NoisePresets.Keys.Length)
            .Where(entry => entry.Second > 0))
        {
            _values.TryAdd(key, new Setting(key, [], origin, null).With(value!.Value));
        }

        foreach (var (key, numbers) in ImuGains.Of(imu))
        {
            _values.TryAdd(key, new Setting(key, [], origin, null).With(numbers));
        }
    }

    public double? Positive(string key, Dimension dimension = Dimension.None) => Find(key) is not { } setting ? null
        : setting.Number(dimension) is > 1e-15 and var value ? value
        : throw setting.Error("The value is not above zero.", "Give a positive number, or leave the key out.");

    public Setting Require(string key, string example) => Find(key) ?? throw new InputException(
        $"{name} has no {key}. Put a line such as '{key}: {example}' in {name}/sensor.yaml, give a calibration with --config, "
        + $"or leave the sensor out with --ignore {name}.");

    /// <summary>An IMU's full scale in SI units. A bare 2 or 250 is surely meant in g or deg/s, so it is refused.</summary>
    public double? Range(Dimension dimension)
    {
        string key = RangeKey(dimension);
        double? range = Positive(key, dimension);
        return (dimension == Dimension.Acceleration ? range <= 16 : range >= 100) && !Find(key)!.Text.Any(char.IsAsciiLetter)
            ? throw Find(key)!.Error("A bare number is in SI units, and this one is no IMU's range.",
                "Add the unit, as in 2g or 250deg/s.")
            : range;
    }

    /// <summary>
    /// The SI value of a unit, which may be this sensor's raw counts. Null when it is not a unit of the dimension.
    /// </summary>
    public double? UnitFactor(string unit, Dimension dimension) => !Units.IsCounts(unit) ? Units.Factor(unit, dimension)
        : dimension is Dimension.Acceleration or Dimension.AngularRate
            ? Range(dimension) / 32768 ?? throw new InputException($"{name} holds raw counts. State the chip's ranges, as in "
                + $"--set {name}.accelerometer_range=2g --set {name}.gyroscope_range=250deg/s.")
            : null;

    private static string RangeKey(Dimension dimension) =>
        dimension == Dimension.Acceleration ? "accelerometer_range" : "gyroscope_range";
}
