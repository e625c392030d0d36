using Midpoint.Geometry;

namespace Midpoint.Vision;

/// <summary>A point that was measured from its frame's origin, and the unit bearing along which a camera sees it.</summary>
internal readonly record struct PointSighting(Vector3D Point, Vector3D Bearing)
{
    /// <summary>The standard deviation of the point's distance from the origin, as a share of it.</summary>
    public const double DistanceSigma = 0.05;

    /// <summary>
    /// Two directions across the bearing, each over the standard deviation of the error along it. The first runs along the
    /// epipolar line, where a wrong distance shows the more, the further the camera is from the origin.
    /// </summary>
    /// <param name="noise">The standard deviation of a bearing on each axis.</param>
    public (Vector3D Along, Vector3D Across) WhitenedAxes(in Pose pointsFromCamera, double noise)
    {
        Vector3D normal = Bearing.Cross(pointsFromCamera.Rotation.Inverse() * pointsFromCamera.Position);
        double parallax = normal.Length / (Point - pointsFromCamera.Position).Length;
        Vector3D across = parallax > 1e-9 ? normal.Normalized() : Bearing.AnyPerpendicular();
        return (across.Cross(Bearing) / double.Hypot(noise, DistanceSigma * parallax), across / noise);
    }
}
