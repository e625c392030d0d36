namespace Midpoint.Recordings.Configuration;

internal enum SensorKind
{
    Imu,
    Camera,
    Gnss,
    Position,
    Pose,
    Odometry,
    Wheel,
}

/// <summary>The names of sensors, and the settings that each kind has.</summary>
internal static class SensorKinds
{
    private static readonly string[] Stems = ["imu", "cam", "gnss", "position", "pose", "odometry", "wheel"];

    private static readonly string[] Common =
        ["sensor_type", "comment", "T_BS", "rate_hz", "file", "topic", "columns", "time_unit", "clock_shift"];

    private static readonly string[] Mounted = [.. Common, "T_imu_sensor", "invert_mounting", "time_offset"];

    private static readonly string[] Imu =
    [
        .. Common, "preset", "gyroscope_noise_density", "gyroscope_random_walk", "accelerometer_noise_density",
        "accelerometer_random_walk", "gyroscope_unit", "accelerometer_unit", "gyroscope_range", "accelerometer_range", "axes",
        "gyroscope_axes", "accelerometer_axes", "gyroscope_bias", "accelerometer_bias", "gyroscope_matrix", "accelerometer_matrix",
    ];

    private static readonly string[] Camera =
    [
        .. Mounted, "resolution", "camera_model", "intrinsics", "distortion_model", "distortion_coefficients",
        "readout_time", "mask",
    ];

    private static readonly string[] Aid = [.. Mounted, "position_sigma", "rotation_sigma", "speed_sigma"];
    private static readonly string[] Wheel = [.. Aid, "track_width", "speed_unit", "metres_per_tick", "tick_modulus"];

    public static string Stem(this SensorKind kind) => Stems[(int)kind];

    public static string FreeName(this SensorKind kind, IEnumerable<string> taken) =>
        Enumerable.Range(0, int.MaxValue).Select(number => $"{kind.Stem()}{number}").First(name => !taken.Contains(name));

    public static string[] Keys(this SensorKind kind) => kind switch
    {
        SensorKind.Imu => Imu,
        SensorKind.Camera => Camera,
        SensorKind.Wheel => Wheel,
        _ => Aid,
    };

    public static bool Has(this SensorKind kind, string key) => kind.Keys().Contains(key, StringComparer.OrdinalIgnoreCase);

    /// <summary>For a key in a file that other tools share: ours that it may be a slip for.</summary>
    public static string? NearMiss(this SensorKind kind, string key) => key.Length > 3 ? Wording.Nearest(key, kind.Keys()) : null;

    /// <summary>The kind of a name such as <c>cam1</c>, or of a <c>sensor_type</c> such as <c>camera</c>.</summary>
    public static SensorKind? Of(string name) => name.ToLowerInvariant().TrimEnd("0123456789".ToCharArray()) switch
    {
        "camera" => SensorKind.Camera,
        "gps" => SensorKind.Gnss,
        "odom" => SensorKind.Odometry,
        "wheels" => SensorKind.Wheel,
        var stem => Array.IndexOf(Stems, stem) is >= 0 and var index ? (SensorKind)index : null,
    };
}
