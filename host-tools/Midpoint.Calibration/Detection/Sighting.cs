using Midpoint.Calibration.Planar;
using Midpoint.Calibration.Targets;

namespace Midpoint.Calibration.Detection;

/// <summary>What one image shows of a target.</summary>
/// <param name="Corners">
/// Empty unless the target is found as described. A chessboard's nodes are right only up to a turn and, where a part of it is
/// hidden, a shift.
/// </param>
/// <param name="Layout">The columns and rows that the target seems to have, where the image tells.</param>
/// <param name="Spacing">The gap that an AprilGrid seems to have, as a share of a tag's side.</param>
internal sealed record Sighting(Dictionary<Node, Point2> Corners, (int Columns, int Rows)? Layout = null, double? Spacing = null)
{
    public static Sighting None => new([]);
}
