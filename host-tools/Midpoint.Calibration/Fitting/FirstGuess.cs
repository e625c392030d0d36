using Midpoint.Calibration.Planar;
using Midpoint.Geometry;
using Midpoint.Sensors;
using Midpoint.Vision;

namespace Midpoint.Calibration.Fitting;

/// <summary>
/// Starts from nothing: tries centred equidistant lenses from the widest to a long one, and keeps that under which the views look
/// most like a rigid plane. Any usual lens is near one of these around its axis.
/// </summary>
internal static class FirstGuess
{
    /// <summary>As shares of the image's diagonal.</summary>
    private const double ShortestFocal = 0.12, FocalRatio = 1.25;

    private const int Trials = 20, TrialViews = 12, TrialIterations = 2;

    public static Fit Of(View[] views, int width, int height, BentSheet sheet)
    {
        Fit Posed(CameraIntrinsics lens, View[] some)
        {
            CameraModel camera = CameraModel.Create(lens);
            return new(sheet, [lens], [Pose.Identity], [.. some.Select(view => new Shot(Resect(camera, view.Found), [view]))]);
        }

        double Misfit(CameraIntrinsics lens) =>
            new Adjustment(Posed(lens, views.Spread(TrialViews)), Freedom.TargetPoses).Solve(TrialIterations).MedianError();

        var (centreU, centreV) = ((width - 1) / 2.0, (height - 1) / 2.0);
        CameraIntrinsics best = Enumerable.Range(0, Trials)
            .Select(trial => ShortestFocal * double.Hypot(width, height) * Math.Pow(FocalRatio, trial))
            .Select(focal => new CameraIntrinsics(LensModel.Equidistant, width, height, focal, focal, centreU, centreV))
            .MinBy(Misfit)!;
        return Posed(best, views);
    }

    /// <summary>
    /// The pose of a plane from its homography, whose columns are two axes and the origin. The image plane is first turned to
    /// face the corners, so that they may lie at any angle from the axis.
    /// </summary>
    /// <remarks>Zhang, "A Flexible New Technique for Camera Calibration", 2000.</remarks>
    private static Pose Resect(CameraModel camera, Corner[] corners)
    {
        Vector3D[] bearings = Array.ConvertAll(corners, corner =>
            camera.TryUnproject(corner.Pixel.X, corner.Pixel.Y, out Vector3D bearing) ? bearing : -Vector3D.UnitZ);
        Rotation facingFromCamera = Rotation.Between(bearings.Aggregate((sum, next) => sum + next).Normalized(), Vector3D.UnitZ);
        Matrix3D columns = (Homography.Fit([.. corners.Zip(bearings.Select(bearing => facingFromCamera * bearing),
            (corner, ray) => new Homography.Match(corner.OnTarget, new(ray.X / ray.Z, ray.Y / ray.Z), Math.Pow(ray.Z, 2)))])?.Matrix
            ?? Matrix3D.Identity).Transposed();
        double scale = 1 / Math.Sqrt(columns.Row0.Length * columns.Row1.Length);
        Vector3D x = columns.Row0 * scale, y = columns.Row1 * scale;
        Rotation rotation = NearestRotation.To(Matrix3D.FromColumns(x, y, x.Cross(y)));

        // The corners' middle stays where the homography has it, wherever the origin is.
        Vector3D middle = Corner.Middle(corners);
        Vector3D position = x * middle.X + y * middle.Y + columns.Row2 * scale - rotation * middle;
        return new Pose(facingFromCamera.Inverse(), Vector3D.Zero) * new Pose(rotation, position);
    }
}
