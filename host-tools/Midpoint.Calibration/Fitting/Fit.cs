using Midpoint.Calibration.Planar;
using Midpoint.Geometry;
using Midpoint.Sensors;
using Midpoint.Vision;

namespace Midpoint.Calibration.Fitting;

/// <summary>The corners that some cameras saw, with values for all that explains them.</summary>
/// <param name="FirstFromCamera">Each camera's pose in the first's frame.</param>
internal sealed record Fit(BentSheet Sheet, CameraIntrinsics[] Lenses, Pose[] FirstFromCamera, Shot[] Shots)
{
    /// <summary>Whether <see cref="Bend"/> is among the unknowns.</summary>
    public bool IsBent { get; init; }

    /// <summary>In metres: see <see cref="BentSheet"/>.</summary>
    public Vector3D Bend { get; init; }

    public IEnumerable<View> Views => Shots.SelectMany(shot => shot.Views);

    public Vector3D InCamera(Shot shot, View view, Corner corner) =>
        FirstFromCamera[view.Camera].Inverse() * (shot.FirstFromTarget * Sheet.Lift(corner.OnTarget, Bend));

    /// <summary>The reprojection errors of some of a view's corners: predicted less seen, in pixels.</summary>
    public Point2[] Errors(Shot shot, View view, Corner[] corners)
    {
        CameraModel camera = CameraModel.Create(Lenses[view.Camera]);
        return Array.ConvertAll(corners, corner =>
        {
            camera.TryProject(InCamera(shot, view, corner), out double u, out double v);
            return new Point2(u, v) - corner.Pixel;
        });
    }

    /// <summary>The errors of all corners that are kept, of one camera or of all.</summary>
    public IEnumerable<Point2> Errors(int? camera = null) =>
        from shot in Shots
        from view in shot.Views
        where camera is null || view.Camera == camera
        from error in Errors(shot, view, view.Kept)
        select error;

    public double MedianError() => Errors().Select(error => error.Length).Median();

    public Fit WithLenses(Func<CameraIntrinsics, CameraIntrinsics> change) => this with { Lenses = [.. Lenses.Select(change)] };
}
