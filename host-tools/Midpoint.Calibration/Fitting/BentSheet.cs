using Midpoint.Calibration.Planar;
using Midpoint.Geometry;

namespace Midpoint.Calibration.Fitting;

/// <summary>
/// A target that is not quite flat: z = b · (x², xy, y²), where x and y run from −1 to 1 across it. A half turn keeps this shape,
/// and a shift only tilts it, so it does not matter which end of a chessboard is which, or what part is seen.
/// </summary>
internal readonly record struct BentSheet(Point2 Centre)
{
    /// <summary>The derivative of a point's height by the bend b.</summary>
    public Vector3D Basis(Point2 point)
    {
        double x = point.X / Centre.X - 1, y = point.Y / Centre.Y - 1;
        return new(x * x, x * y, y * y);
    }

    public Vector3D Lift(Point2 point, Vector3D bend) => new(point.X, point.Y, Basis(point).Dot(bend));
}
