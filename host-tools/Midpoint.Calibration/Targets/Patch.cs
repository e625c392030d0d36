using Midpoint.Calibration.Planar;

namespace Midpoint.Calibration.Targets;

/// <summary>A black square on a target, in metres.</summary>
internal readonly record struct Patch(Point2 LowerLeft, double Side);
