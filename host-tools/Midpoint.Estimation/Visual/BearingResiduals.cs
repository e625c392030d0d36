using System.Runtime.CompilerServices;
using Midpoint.Geometry;

namespace Midpoint.Estimation.Visual;

/// <summary>
/// How a point q in the camera's frame, at any scale, is put on a surface to be compared with an observed bearing b.
/// The residual is Bq/s(q), where B is the lens's derivative at b. As Bb = 0, that is the pixel error to first order.
/// </summary>
internal interface IBearingResidual
{
    /// <summary>1/s(q), and the gradient of s.</summary>
    static abstract double InverseScale(Vector3D point, Vector3D bearing, out Vector3D gradient);
}

/// <summary>
/// The tangent plane of the unit sphere at the observed bearing, s = ‖q‖, as in section VI-C of VINS-Mono's paper.
/// </summary>
internal readonly struct SphereResidual : IBearingResidual
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double InverseScale(Vector3D point, Vector3D bearing, out Vector3D gradient)
    {
        double inverse = 1 / point.Length;
        gradient = point * inverse;
        return inverse;
    }
}

/// <summary>The normalised image plane: s = q_z/b_z.</summary>
internal readonly struct PlaneResidual : IBearingResidual
{
    /// <summary>The cosine of 80°.</summary>
    public const double LeastForward = 0.17;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double InverseScale(Vector3D point, Vector3D bearing, out Vector3D gradient)
    {
        gradient = new Vector3D(0, 0, 1 / bearing.Z);
        return bearing.Z / Math.Max(point.Z, 1e-3);
    }
}
