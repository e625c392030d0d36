namespace Midpoint.Geometry;

/// <summary>A rigid transform. Named <c>aFromB</c>, it maps a point in frame b to frame a.</summary>
/// <param name="Rotation">Turns b's axes into a's.</param>
/// <param name="Position">The origin of b, in a.</param>
public readonly record struct Pose(Rotation Rotation, Vector3D Position)
{
    /// <summary>The transform that changes nothing.</summary>
    public static Pose Identity => new(Rotation.Identity, Vector3D.Zero);

    /// <summary>Composition: <c>aFromB * bFromC</c> is <c>aFromC</c>.</summary>
    public static Pose operator *(in Pose a, in Pose b) => new(a.Rotation * b.Rotation, a * b.Position);

    /// <summary>Transforms a point.</summary>
    public static Vector3D operator *(in Pose pose, Vector3D point) => pose.Rotation * point + pose.Position;

    /// <summary>Interpolates the position along a line and the rotation along the shortest arc.</summary>
    public static Pose Interpolate(in Pose from, in Pose to, double fraction) => new(
        Rotation.Interpolate(from.Rotation, to.Rotation, fraction), Vector3D.Interpolate(from.Position, to.Position, fraction));

    /// <summary>The opposite transform.</summary>
    public Pose Inverse() => new(Rotation.Inverse(), -(Rotation.Inverse() * Position));
}
