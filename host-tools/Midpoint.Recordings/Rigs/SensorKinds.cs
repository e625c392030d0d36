using Midpoint.Recordings.Aiding;
using Midpoint.Recordings.Configuration;

namespace Midpoint.Recordings.Rigs;

/// <summary>Every kind of sensor that a recording can hold.</summary>
internal static class SensorKinds
{
    /// <summary>In the order of a rig's sensors: the IMU, the cameras, the aids.</summary>
    public static List<SensorKind> All { get; } = [SensorKind.Imu, SensorKind.Camera, .. AidFormats.All];

    /// <summary>The kind of a name such as <c>cam1</c>, or of a <c>sensor_type</c> such as <c>camera</c>.</summary>
    public static SensorKind? Of(string name)
    {
        string word = name.ToLowerInvariant().TrimEnd("0123456789".ToCharArray());
        return All.Find(kind => kind.Names.Contains(word));
    }
}
