using Midpoint.Estimation.Visual;
using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Sensors;
using static System.FormattableString;

namespace Midpoint.Estimation.Initialization;

/// <summary>Words for what the estimator has found to differ from the stated calibration.</summary>
internal static class CalibrationFindings
{
    private const double NotableOffset = 0.016, NotableNoise = 8;

    /// <summary>A rotation is taken for inverted when it is this far from the measured one, and its inverse this near.</summary>
    private const double LeastInvertedDegrees = 20, MostInverseDegrees = 10;

    /// <summary>Null when the difference is too small to matter.</summary>
    public static Finding? TimeOffset(CameraRig rig)
    {
        string name = rig.Stated[0].Name;
        double error = rig.TimeOffset - rig.Stated[0].TimeOffset;
        return Math.Abs(error) < NotableOffset ? null : new Finding("time-offset", Severity.Warning,
            Invariant($"The stamps of {name} are {Math.Abs(error) * 1e3:F0} ms too {(error > 0 ? "early" : "late")} ")
            + "for the IMU's clock. "
            + Invariant($"The run corrects that; to be right from the first frame, set {name}.time_offset={rig.TimeOffset:F4}."));
    }

    public static Finding Rotation(CameraRig rig)
    {
        string name = rig.Stated[0].Name;
        Rotation stated = rig.Stated[0].BodyFromCamera.Rotation, found = rig.BodyFromFirst.Rotation;
        double degrees = double.RadiansToDegrees((stated.Inverse() * found).Angle);
        if (rig.Extrinsic == ExtrinsicMode.Find)
        {
            return new Finding("extrinsic-found", Severity.Info, $"The rotation of {name} on the body is the quaternion {found}.");
        }

        return degrees > LeastInvertedDegrees && double.RadiansToDegrees((stated * found).Angle) < MostInverseDegrees
            ? new Finding("extrinsic-inverted", Severity.Warning,
                $"The gyroscope agrees with the inverse of {name}'s T_BS, as if Kalibr's T_cam_imu had been pasted in. "
                + "The run uses the rotation that it measured; invert the matrix to correct the position too.")
            : new Finding("extrinsic-wrong", Severity.Warning,
                Invariant($"The rotation in {name}'s T_BS is {degrees:F0} degrees from what the gyroscope shows. The run uses the ")
                + $"measured one, the quaternion {found}; correct T_BS or pass the written calibration with --config.");
    }

    /// <summary>Null when the learnt noise is within what vibration commonly adds.</summary>
    public static Finding? Noise(in ImuNoise stated, in ImuNoise learnt)
    {
        double gyroscope = learnt.GyroscopeNoiseDensity / stated.GyroscopeNoiseDensity;
        double accelerometer = learnt.AccelerometerNoiseDensity / stated.AccelerometerNoiseDensity;
        return Math.Max(gyroscope, accelerometer) < NotableNoise ? null : new Finding("noise-implausible", Severity.Info,
            Invariant($"The residuals show {gyroscope:F1} times the stated gyroscope noise and {accelerometer:F1} times the ")
            + "accelerometer's, as vibration, a scale error or a wrong focal length would. The run adapts to that; the densities "
            + Invariant($"that fit are gyroscope_noise_density={learnt.GyroscopeNoiseDensity:G2} and ")
            + Invariant($"accelerometer_noise_density={learnt.AccelerometerNoiseDensity:G2}."));
    }
}
