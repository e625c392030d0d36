using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Configuration;

/// <summary>The settings of an IMU's gains. They are only handed on: the estimator applies them, and refines them.</summary>
internal static class ImuGains
{
    public const string Gyroscope = "gyroscope_gain", Accelerometer = "accelerometer_gain";

    /// <summary>An entry that is further than this from the identity's is a wrong unit, range or axis, and no gain.</summary>
    private const double LargestError = 0.5;

    /// <summary>The identity where none is stated.</summary>
    public static Matrix3D Read(SensorSettings imu, string key)
    {
        if (imu.Find(key) is not { } setting)
        {
            return Matrix3D.Identity;
        }

        var gain = Matrix3D.Read(setting.Numbers(9, 9), 3);
        return Numbers(gain - Matrix3D.Identity).All(error => Math.Abs(error) <= LargestError)
            ? gain
            : throw setting.Error("The gain is far from the identity.",
                "Give it row after row, as in 1.02,0,0,0,0.98,0,0,0,1. State units and axes with their own keys.");
    }

    /// <summary>The gains that are not the identity, each row after row.</summary>
    public static IEnumerable<(string Key, double[] Numbers)> Of(ImuCalibration imu) =>
        new[] { (Key: Gyroscope, Gain: imu.GyroscopeGain), (Key: Accelerometer, Gain: imu.AccelerometerGain) }
            .Where(entry => entry.Gain != Matrix3D.Identity).Select(entry => (entry.Key, Numbers(entry.Gain)));

    private static double[] Numbers(in Matrix3D matrix)
    {
        double[] numbers = new double[9];
        matrix.Write(numbers, 3);
        return numbers;
    }
}
