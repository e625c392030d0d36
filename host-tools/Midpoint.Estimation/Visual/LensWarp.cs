using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Midpoint.Estimation.Intake;
using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Estimation.Visual;

/// <summary>
/// The derivatives of a camera's residual by the unknowns of its <see cref="Lens"/>. A change of the lens is taken as a warp of the
/// predicted ray, and nothing in it is read at the observed pixel. That would hold the residual's own noise, and a fit would bend
/// the lens to shrink the noise, even at rest. Tangential distortion is too small to matter here.
/// </summary>
/// <param name="lens">The reference model.</param>
/// <param name="stated">The lens of whose focal lengths the first two unknowns are shares.</param>
internal sealed class LensWarp(CameraIntrinsics lens, CameraIntrinsics stated)
{
    /// <summary>Keeps the derivatives finite for a ray that is predicted beyond where the model holds.</summary>
    private const double Least = 0.02;

    private const double OnAxis = 1e-12;

    private readonly LensModel _model = lens.Model;
    private readonly (double K1, double K2, double K3, double K4) _radial = RadialOf(lens);
    private readonly double _xi = lens.Xi, _inverseU = 1 / lens.FocalU, _inverseV = 1 / lens.FocalV;
    private readonly double _shareU = stated.FocalU / lens.FocalU, _shareV = stated.FocalV / lens.FocalV;

    public static (double K1, double K2, double K3, double K4) RadialOf(CameraIntrinsics lens)
    {
        double At(int index) => lens.Distortion.ElementAtOrDefault(index);
        return lens.Model == LensModel.Equidistant ? (At(0), At(1), At(2), At(3)) : (At(0), At(1), At(4), 0);
    }

    /// <param name="ray">The predicted ray in the camera's frame.</param>
    /// <param name="byRay">The residual's derivative by it, which is zero along it.</param>
    /// <param name="rows">Takes the eight derivatives of u, and then those of v.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Differentiate(Vector3D ray, in VectorPair byRay, Vector128<double> byReadout, Span<Vector128<double>> rows)
    {
        // By the undistorted point p = (a, b).
        double a, b;
        Vector128<double> byA, byB;
        if (_model == LensModel.Pinhole)
        {
            double inverse = 1 / double.MaxNative(ray.Z, Least);
            (a, b, byA, byB) = (ray.X * inverse, ray.Y * inverse, byRay.X * ray.Z, byRay.Y * ray.Z);
        }
        else
        {
            (a, b, byA, byB) = OfWideLens(ray, byRay);
        }

        // The distortion's Jacobian is gain I + slope p pᵀ. Its inverse, by Sherman and Morrison, has the same form.
        var (k1, k2, k3, k4) = _radial;
        double s = a * a + b * b, gain = double.MaxNative(1 + s * (k1 + s * (k2 + s * (k3 + s * k4))), Least);
        double slope = 2 * k1 + s * (4 * k2 + s * (6 * k3 + s * 8 * k4));
        Vector128<double> inverses = Vector128<double>.One / Vector128.Create(gain, double.MaxNative(gain + slope * s, Least));
        Vector128<double> byRadius = (byA * a + byB * b) * inverses[1];
        Vector128<double> byX = byA - byRadius * (slope * a), byY = byB - byRadius * (slope * b);
        Vector128<double> byFocalU = byX * (a * _shareU), byFocalV = byY * (b * _shareV), byK1 = byRadius * s, byK2 = byK1 * s;
        VectorPair.Store(byFocalU + byFocalV, byFocalU - byFocalV, out rows[0], out rows[4]);
        VectorPair.Store(byX * (inverses[0] * _inverseU), byY * (inverses[0] * _inverseV), out rows[1], out rows[5]);
        VectorPair.Store(byK1, byK2, out rows[2], out rows[6]);
        VectorPair.Store(byK2 * s, byReadout, out rows[3], out rows[7]);
    }

    /// <summary>
    /// The unit ray is (h p, z), with h = sin θ/θ for an equidistant lens and z + ξ for a unified one. Their slopes are twice their
    /// derivatives by s = p·p.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (double A, double B, Vector128<double> ByA, Vector128<double> ByB) OfWideLens(Vector3D ray, in VectorPair byRay)
    {
        double length = ray.Length;
        var (x, y, z) = ray / length;
        bool isEquidistant = _model == LensModel.Equidistant;
        double sine = Math.Sqrt(x * x + y * y + OnAxis), h = isEquidistant ? sine / Math.Atan2(sine, z) : Math.Max(z + _xi, Least);
        double a = x / h, b = y / h, s = a * a + b * b;
        double hSlope = isEquidistant ? (z - h) / (s + OnAxis) : -h * h / Math.Max(s * h + z, Least);
        Vector128<double> outward = byRay.Dot(new Vector3D(a * hSlope, b * hSlope, isEquidistant ? -h : hSlope));
        return (a, b, (byRay.X * h + outward * a) * length, (byRay.Y * h + outward * b) * length);
    }
}
