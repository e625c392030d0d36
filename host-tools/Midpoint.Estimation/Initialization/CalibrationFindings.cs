using Midpoint.Estimation.Visual;
using Midpoint.Estimation.Window;
using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Sensors;
using static System.FormattableString;

namespace Midpoint.Estimation.Initialization;

/// <summary>Words for what the estimator has found to differ from the stated calibration.</summary>
internal static class CalibrationFindings
{
    private const double NotableOffset = 0.016, NotableNoise = 8, NotableReadout = 0.005, NotableGain = 0.008;
    private const double NotableBaselineShare = 0.08;

    /// <summary>In radians: about what another camera of the same make differs by, and far more than that.</summary>
    private const double NotableLensShift = 0.02, WrongLensShift = 0.12;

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

    /// <summary>
    /// What has been learnt of the lenses, the shutters, the stereo baselines and the gains, where it is notable.
    /// </summary>
    public static IEnumerable<Finding> Learnt(CameraRig rig, ImuGains gains)
    {
        const string Keep = "The run corrects that; to be right from the first frame, pass its calibration.yaml with --config.";
        CameraCalibration[] learnt = rig.Calibration;
        foreach (var (index, lens) in rig.Lenses.Index())
        {
            CameraCalibration stated = rig.Stated[index];
            double focal = learnt[index].Intrinsics.FocalU / stated.Intrinsics.FocalU - 1;
            double shift = lens.ShiftFrom(lens.Intrinsics.Stated) * rig.PixelAngle;
            if (shift > NotableLensShift)
            {
                bool isSurprising = shift > WrongLensShift && !stated.IsLensGuessed;
                yield return new Finding("lens-calibration", isSurprising ? Severity.Warning : Severity.Info,
                    Invariant($"The lens of {stated.Name} puts points up to {shift / rig.PixelAngle:F0} pixels from where the ")
                    + Invariant($"stated one does; its focal length is {focal:+0.0 %;-0.0 %} from the stated. {Keep}"));
            }

            if (Math.Abs(lens.ReadoutTime - stated.ReadoutTime) > NotableReadout)
            {
                yield return new Finding("rolling-shutter", Severity.Info,
                    Invariant($"The rows of {stated.Name} are read out over {lens.ReadoutTime * 1e3:F0} ms. The run corrects ")
                    + Invariant($"that; to be right from the first frame, set {stated.Name}.readout_time={lens.ReadoutTime:F4}."));
            }

            double baseline = (learnt[index].BodyFromCamera.Position - learnt[0].BodyFromCamera.Position).Length;
            double statedBaseline = (stated.BodyFromCamera.Position - rig.Stated[0].BodyFromCamera.Position).Length;
            if (index > 0 && Math.Abs(baseline - statedBaseline) > NotableBaselineShare * baseline)
            {
                yield return new Finding("baseline-wrong", Severity.Warning,
                    Invariant($"By the IMU, {stated.Name} is {baseline:F3} m from {rig.Stated[0].Name}, not {statedBaseline:F3} m.")
                    + " The run uses that, but a ruler is more exact: measure it, and correct T_BS.");
            }
        }

        double gain = gains.Learnt.Select(static entry => Math.Abs(entry.Value - entry.Stated)).DefaultIfEmpty().Max();
        if (gain > NotableGain)
        {
            yield return new Finding("imu-gains", Severity.Info,
                Invariant($"The IMU's gains and cross-axis terms are up to {gain:0.0 %} from the stated ones. {Keep}"));
        }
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
