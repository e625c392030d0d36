using System.Globalization;
using System.Text.RegularExpressions;
using Midpoint.Calibration.Planar;
using Midpoint.Calibration.Targets;
using Midpoint.Sensors;

namespace Midpoint.Calibration;

/// <summary>A printed pattern of known geometry: a chessboard, or Kalibr's AprilGrid.</summary>
/// <remarks>
/// Both are lattices of corners at which two dark squares touch. The first corner is the origin; seen from the front, x is to the
/// right and y is up.
/// </remarks>
public abstract partial class CalibrationTarget
{
    private const int MostPerSide = 100;

    /// <summary>In metres.</summary>
    private const double SmallestSize = 1e-4, LargestSize = 2;

    private protected CalibrationTarget(int columns, int rows) => (Columns, Rows) = (columns, rows);

    /// <summary>The corners along x.</summary>
    internal int Columns { get; }

    /// <summary>The corners along y.</summary>
    internal int Rows { get; }

    /// <summary>False if lengths on the target are nominal, so that it gives no scale.</summary>
    internal virtual bool HasSize => true;

    /// <summary>The radius within which the pattern is the same after half a turn about a corner.</summary>
    internal abstract double CornerRadius { get; }

    internal Point2 Centre => Position(new(Columns - 1, Rows - 1)) * 0.5;

    /// <summary>
    /// Reads <c>chessboard:9x6[:25mm]</c> (inner corners, and a square's side) or <c>aprilgrid:6x6:88mm:0.3</c> (tags, a tag's
    /// side, and the gap between tags as a share of that). Lengths are in mm, cm, m or in.
    /// </summary>
    /// <exception cref="InputException">The text describes no target.</exception>
    public static CalibrationTarget Parse(string spec) => spec.ToLowerInvariant().Split(':') switch
    {
        ["chessboard", var counts] => new Chessboard(Counts(spec, counts, Chessboard.FewestPerSide), null),
        ["chessboard", var counts, var side] => new Chessboard(Counts(spec, counts, Chessboard.FewestPerSide), Length(spec, side)),
        ["aprilgrid", var counts, var side, var gap] => Grid(spec, counts, side, gap),
        _ => throw Refusal(spec, "Write chessboard:9x6:25mm (inner corners and a square's side), or aprilgrid:6x6:88mm:0.3 "
            + "(tags, a tag's side, and the gap as a share of it)."),
    };

    /// <summary>Draws the target at its true size, as PDF or SVG by the file's extension.</summary>
    /// <exception cref="InputException">The extension is neither.</exception>
    public void Draw(string path) => new TargetSheet(DarkPatches(), ToString()).Write(path);

    /// <summary>The text that <see cref="Parse"/> reads.</summary>
    public abstract override string ToString();

    /// <summary>In metres.</summary>
    internal abstract Point2 Position(Node node);

    /// <summary>All that is printed black.</summary>
    internal abstract IEnumerable<Patch> DarkPatches();

    private static AprilGrid Grid(string spec, string counts, string side, string gap)
    {
        var (columns, rows) = Counts(spec, counts, AprilGrid.FewestPerSide);
        if (columns * rows > TagFamily.Count)
        {
            throw Refusal(spec, $"The family tag36h11 has only {TagFamily.Count} tags. Use fewer.");
        }

        bool isNumber = double.TryParse(gap, NumberStyles.Float, CultureInfo.InvariantCulture, out double spacing);
        return isNumber && spacing is >= AprilGrid.SmallestSpacing and <= 1
            ? new AprilGrid(columns, rows, Length(spec, side), spacing)
            : throw Refusal(spec, $"Give the gap as a share of a tag's side, from {AprilGrid.SmallestSpacing} to 1, as in 0.3.");
    }

    private static (int Columns, int Rows) Counts(string spec, string text, int fewest)
    {
        int[] counts = [.. text.Split('x').Select(part => int.TryParse(part, CultureInfo.InvariantCulture, out int n) ? n : 0)];
        return counts.Length == 2 && counts.All(count => count >= fewest && count <= MostPerSide)
            ? (counts[0], counts[1])
            : throw Refusal(spec, $"Give columns and rows from {fewest} to {MostPerSide}, as in 9x6.");
    }

    private static double Length(string spec, string text)
    {
        Match match = LengthPattern().Match(text);
        double unit = match.Groups[2].Value switch { "mm" => 1e-3, "cm" => 1e-2, "in" => 0.0254, _ => 1 };
        double metres = match.Success ? double.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture) * unit : 0;
        return metres is >= SmallestSize and <= LargestSize
            ? metres
            : throw Refusal(spec, "Give a side from 0.1mm to 2m with its unit (mm, cm, m or in), as in 25mm.");
    }

    private static InputException Refusal(string spec, string fix) => new($"'{spec}' describes no target. {fix}");

    [GeneratedRegex(@"^([0-9]*\.?[0-9]+)(mm|cm|m|in)$")]
    private static partial Regex LengthPattern();
}
