using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Vision;

/// <summary>
/// Mei's unified model: (x, y) / (z + ξ‖p‖), then radial-tangential distortion. A pinhole is the case ξ = 0.
/// </summary>
/// <remarks>
/// Mei and Rives, "Single View Point Omnidirectional Camera Calibration from Planar Grids", 2007. The distortion is the
/// Brown-Conrady model, with OpenCV's order of coefficients.
/// </remarks>
internal sealed class UnifiedCamera : CameraModel
{
    /// <summary>88° from a pinhole's axis.</summary>
    private const double LargestRadius = 30;

    /// <summary>Of Newton's method.</summary>
    private const int MostIterations = 20;

    private const double SquaredTolerance = 1e-14;

    private readonly RadialPolynomial _radial;
    private readonly double _xi, _p1, _p2;

    public UnifiedCamera(CameraIntrinsics intrinsics, double xi)
        : base(intrinsics)
    {
        (_xi, _p1, _p2) = (xi, Coefficient(2), Coefficient(3));
        double rim = xi > 1 ? Math.Min(LargestRadius, 0.9999 / Math.Sqrt(xi * xi - 1)) : LargestRadius;
        _radial = new(Coefficient(0), Coefficient(1), Coefficient(4), 0, rim);
    }

    private protected override double CentreScale => 1 + _xi;

    public override (double A, double B) Undistorted(Vector3D bearing) =>
        (bearing.X / (bearing.Z + _xi), bearing.Y / (bearing.Z + _xi));

    private protected override bool TryUnprojectNormalized(double x, double y, out Vector3D bearing)
    {
        // The radial part alone, which cannot fail, starts Newton's method on the whole.
        double distorted = Math.Sqrt(x * x + y * y);
        double scale = distorted > 0 ? _radial.Invert(distorted, tolerance: 0.02) / distorted : 1;
        double a = x * scale, b = y * scale;
        bool converged = false;
        for (int iteration = 0; iteration < MostIterations && !converged; iteration++)
        {
            Distortion at = Distort(a, b);
            double inverse = 1 / (at.XByA * at.YByB - at.Cross * at.Cross);
            double stepA = (at.YByB * (at.X - x) - at.Cross * (at.Y - y)) * inverse;
            double stepB = (at.XByA * (at.Y - y) - at.Cross * (at.X - x)) * inverse;
            (a, b) = (a - stepA, b - stepB);
            converged = stepA * stepA + stepB * stepB < SquaredTolerance;
        }

        double squared = a * a + b * b;
        if (!converged || squared > _radial.Limit * _radial.Limit)
        {
            bearing = Vector3D.UnitZ;
            return false;
        }

        double height = (_xi + Math.Sqrt(1 + (1 - _xi * _xi) * squared)) / (1 + squared);
        bearing = new(height * a, height * b, height - _xi);
        return true;
    }

    private protected override bool TryProjectNormalized(
        Vector3D point, out double x, out double y, out Vector3D xByPoint, out Vector3D yByPoint)
    {
        double length = point.Length;
        double inverse = 1 / (point.Z + _xi * length);
        double a = point.X * inverse, b = point.Y * inverse;
        Vector3D heightByPoint = Vector3D.UnitZ + point * (_xi / length);
        Vector3D aByPoint = (Vector3D.UnitX - heightByPoint * a) * inverse;
        Vector3D bByPoint = (Vector3D.UnitY - heightByPoint * b) * inverse;
        Distortion at = Distort(a, b);
        (x, y) = (at.X, at.Y);
        xByPoint = aByPoint * at.XByA + bByPoint * at.Cross;
        yByPoint = aByPoint * at.Cross + bByPoint * at.YByB;

        // With ξ > 1 the sphere's far side covers the same disc again.
        return inverse > 0 && _xi * point.Z > -length && a * a + b * b <= _radial.Limit * _radial.Limit;
    }

    private Distortion Distort(double a, double b)
    {
        double squared = a * a + b * b;
        double gain = _radial.Gain(squared), slope = 2 * _radial.GainSlope(squared);
        return new(
            X: a * gain + 2 * _p1 * a * b + _p2 * (squared + 2 * a * a),
            Y: b * gain + 2 * _p2 * a * b + _p1 * (squared + 2 * b * b),
            XByA: gain + slope * a * a + 2 * _p1 * b + 6 * _p2 * a,
            Cross: slope * a * b + 2 * _p1 * a + 2 * _p2 * b,
            YByB: gain + slope * b * b + 2 * _p2 * a + 6 * _p1 * b);
    }

    /// <summary>A distorted position and its symmetric Jacobian.</summary>
    private readonly record struct Distortion(double X, double Y, double XByA, double Cross, double YByB);
}
