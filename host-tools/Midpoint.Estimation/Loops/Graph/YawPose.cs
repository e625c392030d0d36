using Midpoint.Geometry;

namespace Midpoint.Estimation.Loops.Graph;

/// <summary>A position and a turn about the vertical: the four degrees of freedom in which a camera and an IMU drift.</summary>
internal readonly record struct YawPose(Vector3D Position, double Yaw)
{
    public Pose Pose => new(Rotation.Exp(Vector3D.UnitZ * Yaw), Position);

    public static YawPose operator *(in YawPose a, in YawPose b) => new(a * b.Position, Wrap(a.Yaw + b.Yaw));

    public static Vector3D operator *(in YawPose pose, Vector3D point) => Turn(point, pose.Yaw) + pose.Position;

    /// <summary>The pose with this yaw that takes one point to another.</summary>
    public static YawPose Taking(Vector3D from, Vector3D to, double yaw) => new(to - Turn(from, yaw), yaw);

    public static double Wrap(double angle) => angle - Math.Tau * Math.Round(angle / Math.Tau);

    public static Vector3D Turn(Vector3D v, double yaw)
    {
        (double sine, double cosine) = Math.SinCos(yaw);
        return new(cosine * v.X - sine * v.Y, sine * v.X + cosine * v.Y, v.Z);
    }

    /// <summary>A pose between two others, which moves <paramref name="pivot"/> along a straight line.</summary>
    public static YawPose Blend(in YawPose a, in YawPose b, double fraction, Vector3D pivot) =>
        Taking(pivot, Vector3D.Interpolate(a * pivot, b * pivot, fraction), a.Yaw + fraction * Wrap(b.Yaw - a.Yaw));

    public YawPose Inverse() => new(-Turn(Position, -Yaw), -Yaw);
}
