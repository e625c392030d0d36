using Midpoint.Recordings.Common;

namespace Midpoint.Recordings.Configuration;

/// <summary>A kind of sensor: what it is called, and which settings it has.</summary>
/// <param name="names">The stem of its folders, such as <c>cam</c>, and then other words for it.</param>
internal class SensorKind(string[] names, string[] keys)
{
    private static readonly string[] CommonKeys =
        ["sensor_type", "comment", "T_BS", "rate_hz", "file", "topic", "columns", "time_unit", "clock_shift"];

    /// <summary>The keys of every sensor but the IMU.</summary>
    protected static string[] MountedKeys { get; } = [.. CommonKeys, "T_imu_sensor", "invert_mounting", "time_offset"];

    public static SensorKind Imu { get; } = new(["imu"],
    [
        .. CommonKeys, "preset", "gyroscope_noise_density", "gyroscope_random_walk", "accelerometer_noise_density",
        "accelerometer_random_walk", "gyroscope_unit", "accelerometer_unit", "gyroscope_range", "accelerometer_range", "axes",
        "gyroscope_axes", "accelerometer_axes", "gyroscope_bias", "accelerometer_bias", "gyroscope_matrix", "accelerometer_matrix",
        ImuGains.Gyroscope, ImuGains.Accelerometer,
    ]);

    public static SensorKind Camera { get; } = new(["cam", "camera"],
    [
        .. MountedKeys, "resolution", "camera_model", "intrinsics", "distortion_model", "distortion_coefficients",
        "readout_time", "mask", Lenses.Horizontal, Lenses.Diagonal, Lenses.Guessed, Mountings.OnFirstCamera,
    ]);

    public IReadOnlyList<string> Names => names;

    public string Stem => names[0];

    public IReadOnlyList<string> Keys => keys;

    public bool IsImu => this == Imu;

    public bool IsAid => this != Imu && this != Camera;

    public string FreeName(IEnumerable<string> taken) =>
        Enumerable.Range(0, int.MaxValue).Select(number => $"{Stem}{number}").First(name => !taken.Contains(name));

    public bool Has(string key) => keys.Contains(key, StringComparer.OrdinalIgnoreCase);

    /// <summary>For a key in a file that other tools share: ours that it may be a slip for.</summary>
    public string? NearMiss(string key) => key.Length > 3 ? Wording.Nearest(key, keys) : null;

    /// <summary>The key itself, or the one that it is an alias of.</summary>
    public virtual string MainKey(string key) => key;
}
