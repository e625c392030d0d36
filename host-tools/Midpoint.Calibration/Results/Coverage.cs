using Midpoint.Calibration.Planar;

namespace Midpoint.Calibration.Results;

/// <summary>Which cells of a grid over the image hold a corner.</summary>
internal sealed class Coverage(int width, int height, IEnumerable<Point2> corners)
{
    public const int Columns = 8, Rows = 6;

    private readonly HashSet<(int Column, int Row)> _filled = [.. corners.Select(corner =>
        (Math.Clamp((int)(corner.X * Columns / width), 0, Columns - 1), Math.Clamp((int)(corner.Y * Rows / height), 0, Rows - 1)))];

    public double Share => _filled.Count / (double)(Columns * Rows);

    public IEnumerable<(int Column, int Row)> Empty =>
        Enumerable.Range(0, Columns * Rows).Select(cell => (cell % Columns, cell / Columns)).Except(_filled);

    /// <summary>The quarter of the image with the most empty cells, in words.</summary>
    public string Emptiest => Empty
        .CountBy(cell => $"{(cell.Row < Rows / 2 ? "upper" : "lower")} {(cell.Column < Columns / 2 ? "left" : "right")}")
        .MaxBy(quarter => quarter.Value).Key;
}
