using Midpoint.Geometry;
using Midpoint.Recordings.Configuration;

namespace Midpoint.Recordings.Rigs;

/// <summary>Kalibr's camera chains and IMU files, also as OpenVINS extends them.</summary>
internal static class KalibrDialect
{
    private static readonly Dictionary<string, string> Synonyms = new(StringComparer.OrdinalIgnoreCase)
    {
        ["distortion_coeffs"] = "distortion_coefficients",
        ["timeshift_cam_imu"] = "time_offset",
        ["update_rate"] = "rate_hz",
        ["rostopic"] = "topic",
        ["T_imu_cam"] = "T_imu_sensor",
    };

    public static bool Recognises(OrderedDictionary<string, Setting> file) => file.Keys.Any(key =>
        key.Split('.') is [var sensor, var name] && SensorKinds.Of(sensor) is not null
            && (Synonyms.ContainsKey(name) || name is "T_cam_imu" or "T_i_b"));

    /// <summary>One sensor's entries, with Kalibr's words replaced by ours.</summary>
    public static IEnumerable<KeyValuePair<string, Setting>> Rename(IEnumerable<KeyValuePair<string, Setting>> entries) =>
        entries.Select(entry =>
        entry.Key.Equals("T_cam_imu", StringComparison.OrdinalIgnoreCase)
            ? KeyValuePair.Create("T_imu_sensor", entry.Value.With(Mountings.Numbers(Mountings.Read(entry.Value).Inverse())))
            : KeyValuePair.Create(Synonyms.GetValueOrDefault(entry.Key, entry.Key), entry.Value));

    public static IEnumerable<KeyValuePair<string, Setting>> Translate(OrderedDictionary<string, Setting> file)
    {
        Pose? imuFromPrevious = null;
        foreach (var group in file.Where(entry => entry.Key.Contains('.')).GroupBy(entry => entry.Key.Split('.')[0])
            .OrderBy(group => group.Key, StringComparer.Ordinal))
        {
            if (SensorKinds.Of(group.Key) is not { } kind)
            {
                // A section that the user has added to the file.
                foreach (var entry in group)
                {
                    yield return entry;
                }

                continue;
            }

            var own = new Dictionary<string, Setting>(StringComparer.OrdinalIgnoreCase);
            foreach (var (key, setting) in Rename(
                group.Select(entry => KeyValuePair.Create(entry.Key[(group.Key.Length + 1)..], entry.Value))))
            {
                own[key] = setting;
            }

            if (!own.ContainsKey("T_imu_sensor") && imuFromPrevious is { } previous
                && own.TryGetValue("T_cn_cnm1", out Setting? fromPrevious))
            {
                own["T_imu_sensor"] = fromPrevious.With(Mountings.Numbers(previous * Mountings.Read(fromPrevious).Inverse()));
            }

            imuFromPrevious = own.TryGetValue("T_imu_sensor", out Setting? mounting) ? Mountings.Read(mounting) : null;
            if (own.TryGetValue("line_delay", out Setting? delay) && own.TryGetValue("resolution", out Setting? resolution))
            {
                own["readout_time"] = delay.With(delay.Number() * resolution.Numbers(2, 2)[1]);
            }

            if (kind.IsImu)
            {
                AddScaleAndMisalignment(own);
            }

            foreach (var (key, setting) in own.Where(entry => kind.Has(entry.Key)))
            {
                yield return KeyValuePair.Create($"{group.Key}.{key}", setting);
            }
        }
    }

    /// <summary>Kalibr's model is reading = M · sensorFromImu · truth; ours is its inverse.</summary>
    private static void AddScaleAndMisalignment(Dictionary<string, Setting> imu)
    {
        Add("gyroscope_matrix", Find("Tw", "gyroscopes.M"), Find("R_IMUtoGYRO", "gyroscopes.C_gyro_i"));
        Add("accelerometer_matrix", Find("Ta", "accelerometers.M"), imu.GetValueOrDefault("R_IMUtoACC"));

        Setting? Find(string openVins, string kalibr) => imu.GetValueOrDefault(openVins) ?? imu.GetValueOrDefault(kalibr);

        void Add(string key, Setting? scale, Setting? rotation)
        {
            Matrix3D model = Read(scale) * Read(rotation);
            if (model != Matrix3D.Identity && (scale ?? rotation) is { } source)
            {
                double[] values = new double[9];
                model.Inverse().Write(values, 3);
                imu[key] = source.With(values);
            }
        }

        static Matrix3D Read(Setting? matrix) => matrix is null ? Matrix3D.Identity : Matrix3D.Read(matrix.Numbers(9, 9), 3);
    }
}
