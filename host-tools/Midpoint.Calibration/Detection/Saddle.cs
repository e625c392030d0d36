using Midpoint.Calibration.Planar;

namespace Midpoint.Calibration.Detection;

/// <summary>A place where two edges cross, which may be a target's corner.</summary>
/// <param name="FirstEdge">A unit direction. From it, anticlockwise on the screen, it is dark up to the second edge.</param>
internal readonly record struct Saddle(Point2 Position, Point2 FirstEdge, Point2 SecondEdge, double Contrast);
