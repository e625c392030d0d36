using Midpoint.Recordings.Configuration;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Rigs;

/// <summary>
/// The configuration of VINS-Mono and VINS-Fusion, and the camera files of the latter. Their tuning keys are left out.
/// </summary>
internal static class VinsDialect
{
    /// <summary>Marks a noise figure that is per sample, and becomes a density once the IMU's rate is known.</summary>
    public const string PerSample = " per sample";

    private const string Projection = "projection_parameters";

    private static readonly string[] NoiseKeys = ["gyr_n", "gyr_w", "acc_n", "acc_w"];

    public static bool Recognises(OrderedDictionary<string, Setting> file) =>
        file.ContainsKey("acc_n") || file.ContainsKey("model_type") || file.ContainsKey("cam0_calib");

    /// <summary>
    /// The density with the same effect as a per-sample figure has in VINS's recursion: n √(dt/2) for noise, w √dt for a walk.
    /// </summary>
    public static double Density(string key, double perSample, double period) =>
        perSample * Math.Sqrt(key.EndsWith("density", StringComparison.Ordinal) ? period / 2 : period);

    public static IEnumerable<KeyValuePair<string, Setting>> Translate(OrderedDictionary<string, Setting> file)
    {
        var result = new OrderedDictionary<string, Setting>();
        for (int i = 0; i < NoiseKeys.Length; i++)
        {
            if (file.TryGetValue(NoiseKeys[i], out Setting? noise))
            {
                result[$"imu0.{NoisePresets.Keys[i]}"] = noise.With($"{noise.Number():R}{PerSample}");
            }
        }

        Copy("imu_topic", "imu0.topic");
        Copy("image_topic", "cam0.topic");
        int cameras = file.TryGetValue("num_of_cam", out Setting? count) ? (int)Math.Clamp(count.Number(), 0, 2) : 1;
        bool mounted = file.GetValueOrDefault("estimate_extrinsic")?.Number() != 2;
        for (int i = 0; i < cameras; i++)
        {
            string camera = $"cam{i}";
            AddLens(result, camera, file.TryGetValue($"{camera}_calib", out Setting? name)
                ? YamlFile.Read(Paths.Resolve(name))
                : file);
            Copy($"image{i}_topic", $"{camera}.topic");
            Copy("td", $"{camera}.time_offset");
            if (mounted)
            {
                Copy($"body_T_{camera}", $"{camera}.T_imu_sensor");
            }
        }

        if (file.GetValueOrDefault("rolling_shutter")?.Flag() == true)
        {
            Copy("rolling_shutter_tr", "cam0.readout_time");
        }

        if (mounted && file.TryGetValue("extrinsicRotation", out Setting? rotation))
        {
            result["cam0.T_imu_sensor"] =
                rotation.WithTranslation(file.GetValueOrDefault("extrinsicTranslation")?.Numbers(3, 3) ?? [0, 0, 0]);
        }

        return result;

        void Copy(string theirs, string ours)
        {
            if (file.TryGetValue(theirs, out Setting? setting))
            {
                result[ours] = setting;
            }
        }
    }

    private static void AddLens(OrderedDictionary<string, Setting> result, string camera, OrderedDictionary<string, Setting> file)
    {
        if (!file.TryGetValue("model_type", out Setting? model))
        {
            if (file.Values.FirstOrDefault(setting => setting.Key.StartsWith(Projection, StringComparison.Ordinal)) is { } orphan)
            {
                throw orphan.Error("The camera has no model_type.", "Add PINHOLE, MEI or KANNALA_BRANDT.");
            }

            return;
        }

        var (lens, distortion, intrinsics, coefficients) = model.Text.ToUpperInvariant() switch
        {
            "PINHOLE" => ("pinhole", "radtan", Numbers(Projection, "fx", "fy", "cx", "cy"), RadialTangential()),
            "MEI" => ("omni", "radtan",
            [.. Numbers("mirror_parameters", "xi"), .. Numbers(Projection, "gamma1", "gamma2", "u0", "v0")], RadialTangential()),
            "KANNALA_BRANDT" =>
            ("pinhole", "equidistant", Numbers(Projection, "mu", "mv", "u0", "v0"), Numbers(Projection, "k2", "k3", "k4", "k5")),
            _ => throw model.Error("This model is not supported.", "Use PINHOLE, MEI or KANNALA_BRANDT."),
        };
        result[$"{camera}.camera_model"] = model.With(lens);
        result[$"{camera}.distortion_model"] = model.With(distortion);
        result[$"{camera}.intrinsics"] = model.With(intrinsics) with { Key = Projection };
        result[$"{camera}.distortion_coefficients"] = model.With(coefficients);
        result[$"{camera}.resolution"] = Need("image_width").With(Need("image_width").Number(), Need("image_height").Number());

        double[] RadialTangential() => Numbers("distortion_parameters", "k1", "k2", "p1", "p2");

        double[] Numbers(string group, params string[] names) => [.. names.Select(name => Need($"{group}.{name}").Number())];

        Setting Need(string key) => file.GetValueOrDefault(key)
            ?? throw new InputException(model.File!, model.Line, $"A {model.Text} camera needs {key}.", "Add it.");
    }
}
