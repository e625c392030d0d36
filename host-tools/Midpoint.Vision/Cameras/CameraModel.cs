using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Vision;

/// <summary>
/// Maps directions in a camera's frame (z forward, x right, y down) to raw pixels and back. Both ways refuse what lies
/// beyond the angle at which the lens's model folds back on itself; neither is limited to the image's rectangle.
/// </summary>
public abstract class CameraModel
{
    private protected CameraModel(CameraIntrinsics intrinsics) => Intrinsics = intrinsics;

    /// <summary>What the model was made from.</summary>
    public CameraIntrinsics Intrinsics { get; }

    /// <summary>The angle in radians that one pixel spans at the image's centre.</summary>
    public double PixelAngle => 2 * CentreScale / (Intrinsics.FocalU + Intrinsics.FocalV);

    /// <summary>Radians per unit of the normalised image plane, at its centre.</summary>
    private protected virtual double CentreScale => 1;

    /// <summary>The model of a lens.</summary>
    /// <exception cref="InputException">The intrinsics describe no camera.</exception>
    public static CameraModel Create(CameraIntrinsics intrinsics)
    {
        double[] positive = [intrinsics.Width, intrinsics.Height, intrinsics.FocalU, intrinsics.FocalV];
        double[] all = [.. positive, intrinsics.CentreU, intrinsics.CentreV, intrinsics.Xi, .. intrinsics.Distortion];
        if (!all.All(double.IsFinite) || positive.Any(value => value <= 0) || intrinsics.Xi < 0)
        {
            throw new InputException(
                "A camera's size and focal lengths must be positive, xi not negative, and all its intrinsics finite. " +
                "Check its calibration.");
        }

        int limit = intrinsics.Model == LensModel.Equidistant ? 4 : 5;
        if (intrinsics.Distortion.Skip(limit).Any(value => value != 0))
        {
            throw new InputException(
                $"The {intrinsics.Model} lens model takes at most {limit} distortion coefficients, " +
                $"not {intrinsics.Distortion.Count}. Calibrate the camera again with this model.");
        }

        return intrinsics.Model switch
        {
            LensModel.Equidistant => new EquidistantCamera(intrinsics),
            LensModel.Unified => new UnifiedCamera(intrinsics, intrinsics.Xi),
            _ => new UnifiedCamera(intrinsics, xi: 0),
        };
    }

    /// <summary>The unit direction that a pixel looks along, undistorted to convergence.</summary>
    public bool TryUnproject(double u, double v, out Vector3D bearing) =>
        TryUnprojectNormalized((u - Intrinsics.CentreU) / Intrinsics.FocalU, (v - Intrinsics.CentreV) / Intrinsics.FocalV,
            out bearing);

    /// <summary>The pixel at which a point, or a direction of any length, appears.</summary>
    public bool TryProject(Vector3D point, out double u, out double v) => TryProject(point, out u, out v, out _, out _);

    /// <summary>The pixel at which a point appears, and the gradients of its two coordinates.</summary>
    public bool TryProject(Vector3D point, out double u, out double v, out Vector3D uByPoint, out Vector3D vByPoint)
    {
        bool valid = TryProjectNormalized(point, out double x, out double y, out uByPoint, out vByPoint);
        u = Intrinsics.FocalU * x + Intrinsics.CentreU;
        v = Intrinsics.FocalV * y + Intrinsics.CentreV;
        uByPoint *= Intrinsics.FocalU;
        vByPoint *= Intrinsics.FocalV;
        return valid;
    }

    /// <summary>
    /// Where a unit bearing lies before distortion: the point (a, b) that the radial coefficients move out by the factor
    /// 1 + k1 s + k2 s² + …, with s = a² + b².
    /// </summary>
    public abstract (double A, double B) Undistorted(Vector3D bearing);

    /// <summary>Whether a position lies on the image.</summary>
    public bool Contains(double u, double v) =>
        u >= -0.5 && v >= -0.5 && u <= Intrinsics.Width - 0.5 && v <= Intrinsics.Height - 0.5;

    /// <summary>From the distorted, normalised image plane to the unit sphere.</summary>
    private protected abstract bool TryUnprojectNormalized(double x, double y, out Vector3D bearing);

    /// <summary>From space to the distorted, normalised image plane.</summary>
    private protected abstract bool TryProjectNormalized(
        Vector3D point, out double x, out double y, out Vector3D xByPoint, out Vector3D yByPoint);

    private protected double Coefficient(int index) => Intrinsics.Distortion.ElementAtOrDefault(index);
}
