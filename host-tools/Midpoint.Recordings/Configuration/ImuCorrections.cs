using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Recordings.Common;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Configuration;

/// <summary>Reads an IMU's bias, scale, misalignment and order of axes as one correction.</summary>
internal static class ImuCorrections
{
    /// <summary>
    /// Null when the settings change nothing. The axes are rearranged first, so the other figures refer to the new ones.
    /// </summary>
    public static ImuCorrection? Read(SensorSettings imu)
    {
        var (gyroscopeMatrix, gyroscopeBias) = ReadSensor(imu, "gyroscope");
        var (accelerometerMatrix, accelerometerBias) = ReadSensor(imu, "accelerometer");
        var correction = new ImuCorrection(gyroscopeMatrix, accelerometerMatrix, new ImuBias(accelerometerBias, gyroscopeBias));
        return correction == new ImuCorrection(Matrix3D.Identity, Matrix3D.Identity, default) ? null : correction;
    }

    /// <summary>Says so if the settings hold a correction, which cannot be applied to a board's deltas.</summary>
    public static void ReportUnusedOnDeltas(SensorSettings imu, string subject, FindingLog log)
    {
        if (Read(imu) is not null)
        {
            log.Add("calibration-unused", Severity.Warning, subject,
                "Axes, scale and bias cannot be corrected once samples are integrated into deltas, so those settings are not "
                + "applied. Give the calibration to the board with --calibration FILE, on 'midpoint record' or 'midpoint live'.");
        }
    }

    private static (Matrix3D Matrix, Vector3D Bias) ReadSensor(SensorSettings imu, string sensor)
    {
        Setting? order = imu.Find($"{sensor}_axes") ?? imu.Find("axes");
        Matrix3D axes = order is not null ? AxisOrders.Read(order) : Matrix3D.Identity;
        Vector3D bias = imu.Find($"{sensor}_bias") is { } offset ? Vector3D.Read(offset.Numbers(3, 3)) : Vector3D.Zero;
        Setting? stated = imu.Find($"{sensor}_matrix");
        Matrix3D matrix = stated is null ? Matrix3D.Identity : Matrix3D.Read(stated.Numbers(9, 9), 3);

        // A wrong range is off by up to 8, and a unit by 9.8 or more.
        return Math.Cbrt(Math.Abs(matrix.Determinant)) is > 1 / 8.5 and < 8.5
            ? (matrix * axes, axes.TransposeTimes(bias))
            : throw stated!.Error("The matrix is far from keeping lengths.",
                $"It corrects readings in SI units; state their unit with {imu.Name}.{sensor}_unit.");
    }
}
