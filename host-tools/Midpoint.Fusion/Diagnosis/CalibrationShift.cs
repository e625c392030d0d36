using Midpoint.Estimation;
using Midpoint.Geometry;
using Midpoint.Sensors;
using Midpoint.Vision;

namespace Midpoint.Fusion.Diagnosis;

/// <summary>Scores how far the estimator moved a calibration, since it can learn its way round many a mistake.</summary>
internal static class CalibrationShift
{
    /// <summary>What a careful calibration may be off by: in radians, as shares, and in seconds.</summary>
    private const double Lens = 0.04, Mounting = 0.1, Gain = 0.06, Scale = 0.1, TimeOffset = 0.2;

    public static double Of(Rig stated, Estimator estimator)
    {
        Rig learnt = estimator.Calibration;
        double sum = Misfit.Of((learnt.Imu.GyroscopeGain - stated.Imu.GyroscopeGain).Norm, Gain)
            + Misfit.Of((learnt.Imu.AccelerometerGain - stated.Imu.AccelerometerGain).Norm, Gain);
        if (stated.Cameras is [var before, ..] && learnt.Cameras is [var after, ..])
        {
            sum += (before.IsLensGuessed ? 0 : Misfit.Of(LensShift(before.Intrinsics, after.Intrinsics), Lens))
                + Misfit.Of((before.BodyFromCamera.Inverse() * after.BodyFromCamera).Rotation.Angle, Mounting)
                + Misfit.Of(after.TimeOffset - before.TimeOffset, TimeOffset)
                + (Baseline(stated) > 0 ? Misfit.Of(Math.Log(Baseline(learnt) / Baseline(stated)), Scale) : 0);
        }

        return sum + stated.Aids.Zip(estimator.Aiding, (aid, status) =>
            Misfit.Of(status.Calibration.TimeOffset - aid.TimeOffset, TimeOffset)
            + Misfit.Of((status.Scale ?? 1) - 1, Scale)).Sum();
    }

    private static double Baseline(Rig rig) =>
        rig.Cameras is [var first, var second, ..] ? (second.BodyFromCamera.Position - first.BodyFromCamera.Position).Length : 0;

    /// <summary>The largest angle between what two lenses see at one pixel, well inside the image's corners.</summary>
    private static double LensShift(CameraIntrinsics stated, CameraIntrinsics learnt)
    {
        (CameraModel before, CameraModel after) = (CameraModel.Create(stated), CameraModel.Create(learnt));
        double[] shares = [0.15, 0.5, 0.85];
        return shares.SelectMany(across => shares.Select(down => Angle(across * stated.Width, down * stated.Height))).Max();

        double Angle(double u, double v) =>
            before.TryUnproject(u, v, out Vector3D first) && after.TryUnproject(u, v, out Vector3D second)
                ? first.AngleTo(second)
                : 0;
    }
}
