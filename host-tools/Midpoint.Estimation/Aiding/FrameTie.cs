using Midpoint.Geometry;
using Midpoint.Optimization;

namespace Midpoint.Estimation.Aiding;

/// <summary>
/// Where an absolute sensor's frame lies against the window's. Both have z up, so that is a shift t and a yaw ψ:
/// p_fixed = R_z(ψ)(p − pivot) + t. A pivot near the rig keeps the two apart.
/// </summary>
internal sealed class FrameTie(Vector3D pivot, Vector3D shift, double yaw)
{
    public const int Yaw = 3;

    public ParameterBlock Block { get; } = new(shift.X, shift.Y, shift.Z, yaw);

    public Vector3D Pivot => pivot;

    public Pose FixedFromWorld => Read(Block.Values) * new Pose(Rotation.Identity, -pivot);

    /// <summary>The tie of the sensor in whose frame the window itself is.</summary>
    public static FrameTie Same() => new(default, default, 0) { Block = { IsConstant = true } };

    public static Pose Read(ReadOnlySpan<double> values) => new(Rotation.Exp(Vector3D.UnitZ * values[Yaw]), Vector3D.Read(values));
}
