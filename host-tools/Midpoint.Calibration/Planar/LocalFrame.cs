namespace Midpoint.Calibration.Planar;

/// <summary>The steps in an image that a target's two axes make near one point.</summary>
internal readonly record struct LocalFrame(Point2 AxisX, Point2 AxisY)
{
    /// <summary>A step in the image, in units of the axes.</summary>
    public Point2 Coordinates(Point2 step) => new Point2(step.Cross(AxisY), AxisX.Cross(step)) * (1 / AxisX.Cross(AxisY));
}
