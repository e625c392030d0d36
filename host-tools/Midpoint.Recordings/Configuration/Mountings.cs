using Midpoint.Geometry;

namespace Midpoint.Recordings.Configuration;

/// <summary>A sensor's mounting as the numbers of a setting, and back.</summary>
internal static class Mountings
{
    /// <summary>The key of a camera's pose in the frame of cam0, as a stereo calibration gives it.</summary>
    public const string OnFirstCamera = "T_cam0_sensor";

    /// <summary>A 4x4 or 3x4 matrix, row after row.</summary>
    public static Pose Read(Setting setting)
    {
        double[] values = setting.Numbers(12, 16);
        if (values.Length != 12 && values[12..] is not [0, 0, 0, 1])
        {
            throw setting.Error("The matrix's last row is not 0, 0, 0, 1.",
                "Give its 16 numbers row after row, with the translation in the last column.");
        }

        Matrix3D matrix = Matrix3D.Read(values, 4);
        double defect = (matrix * matrix.Transposed() - Matrix3D.Identity).Norm;
        return defect > 0.05
            ? throw setting.Error("The upper left 3x3 block is not a rotation.", "Check its numbers and their signs.")
            : matrix.Determinant < 0 ? throw setting.Error(
                "The matrix is a mirror, not a rotation.", "One axis has the wrong sign: negate its column.")
            : new Pose(defect < 1e-6 ? Rotation.FromMatrix(matrix) : NearestRotation.To(matrix),
                new Vector3D(values[3], values[7], values[11]));
    }

    public static double[] Numbers(in Pose pose)
    {
        double[] values = [0, 0, 0, pose.Position.X, 0, 0, 0, pose.Position.Y, 0, 0, 0, pose.Position.Z, 0, 0, 0, 1];
        pose.Rotation.ToMatrix().Write(values, 4);
        return values;
    }

    /// <summary>The option that gives a sensor this mounting.</summary>
    public static string Option(string sensor, in Pose imuFromSensor) =>
        $"--set {sensor}.T_imu_sensor="
        + string.Join(',', Numbers(imuFromSensor).Take(12).Select(value => Math.Round(value, 4) + 0));
}
