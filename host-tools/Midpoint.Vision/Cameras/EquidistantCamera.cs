using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Vision;

/// <summary>A Kannala-Brandt fisheye: the image radius is an odd polynomial of the angle from the axis.</summary>
/// <remarks>
/// Kannala and Brandt, "A Generic Camera Model and Calibration Method for Conventional, Wide-Angle, and Fish-Eye Lenses", 2006.
/// </remarks>
internal sealed class EquidistantCamera : CameraModel
{
    private readonly RadialPolynomial _radial;

    public EquidistantCamera(CameraIntrinsics intrinsics)
        : base(intrinsics) =>
        _radial = new(Coefficient(0), Coefficient(1), Coefficient(2), Coefficient(3), largestRadius: 0.98 * Math.PI);

    public override (double A, double B) Undistorted(Vector3D bearing)
    {
        double offAxis = Math.Sqrt(bearing.X * bearing.X + bearing.Y * bearing.Y);
        double scale = offAxis > 0 ? Math.Atan2(offAxis, bearing.Z) / offAxis : 1;
        return (bearing.X * scale, bearing.Y * scale);
    }

    private protected override bool TryUnprojectNormalized(double x, double y, out Vector3D bearing)
    {
        double distorted = Math.Sqrt(x * x + y * y);
        bearing = Vector3D.UnitZ;
        if (distorted > 0 && distorted <= _radial.DistortedLimit)
        {
            (double sine, double cosine) = Math.SinCos(_radial.Invert(distorted, tolerance: 1e-8));
            bearing = new(x * sine / distorted, y * sine / distorted, cosine);
        }

        return distorted <= _radial.DistortedLimit;
    }

    private protected override bool TryProjectNormalized(
        Vector3D point, out double x, out double y, out Vector3D xByPoint, out Vector3D yByPoint)
    {
        double offAxis = Math.Sqrt(point.X * point.X + point.Y * point.Y);
        double angle = Math.Atan2(offAxis, point.Z);
        double scale = 1 / point.Z;
        var scaleByPoint = new Vector3D(0, 0, -scale * scale);
        if (angle > 1e-7)
        {
            scale = angle * _radial.Gain(angle * angle) / offAxis;
            var outward = new Vector3D(point.X, point.Y, 0) / offAxis;
            Vector3D angleByPoint = (outward * point.Z - Vector3D.UnitZ * offAxis) / point.SquaredLength;
            scaleByPoint = (angleByPoint * _radial.Slope(angle * angle) - outward * scale) / offAxis;
        }

        (x, y) = (point.X * scale, point.Y * scale);
        xByPoint = Vector3D.UnitX * scale + scaleByPoint * point.X;
        yByPoint = Vector3D.UnitY * scale + scaleByPoint * point.Y;
        return angle <= _radial.Limit && double.IsFinite(x + y);
    }
}
