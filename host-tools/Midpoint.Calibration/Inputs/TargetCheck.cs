using Midpoint.Calibration.Detection;
using Midpoint.Calibration.Planar;
using Midpoint.Calibration.Targets;
using Midpoint.Sensors;

namespace Midpoint.Calibration.Inputs;

/// <summary>Refuses photographs that show another target than the one described, or too few views of any.</summary>
internal static class TargetCheck
{
    public const int FewestViews = 3;

    /// <summary>As a share of a tag's side.</summary>
    private const double SpacingTolerance = 0.025;

    /// <summary>How many images are searched for the other kind of target.</summary>
    private const int Probes = 4;

    public static void Require(Album album, CalibrationTarget target)
    {
        Sighting[] sightings = [.. album.Photographs.Select(photograph => photograph.Sighting)];
        int found = sightings.Count(sighting => sighting.Corners.Count > 0);
        string? mismatch = target is AprilGrid grid ? Mismatch(grid, sightings) : Mismatch((Chessboard)target, sightings);
        if ((mismatch ?? (found < FewestViews ? OtherKind(album, target) : null)) is { } cause)
        {
            throw new InputException($"The target in the images of {album.Name} is not {target}. {cause}")
            { Code = "target-wrong" };
        }

        if (found < FewestViews)
        {
            throw new InputException(
                $"The target {target} is found in {found} of the {sightings.Length} images of {album.Name}, and a calibration "
                + $"needs at least {FewestViews}. Take 15 or more in even light, with squares at least 10 pixels wide, and check "
                + "--target.")
            { Code = "views-too-few" };
        }
    }

    private static string? Mismatch(Chessboard board, Sighting[] sightings)
    {
        var stated = (Math.Max(board.Columns, board.Rows), Math.Min(board.Columns, board.Rows));
        var ((columns, rows), count) = CommonestLayout(sightings);
        int agreeing = sightings.Count(sighting => sighting.Layout == stated);
        bool isLarger = columns > stated.Item1 || rows > stated.Item2;
        bool isOther = isLarger ? count > agreeing : agreeing == 0 && 2 * count > sightings.Count(seen => seen.Corners.Count > 0);
        return isOther
            ? $"{count} of {sightings.Length} show a board of {columns}x{rows} inner corners. Count the corners where four squares "
                + $"meet, not the squares: --target chessboard:{columns}x{rows}."
            : null;
    }

    private static string? Mismatch(AprilGrid grid, Sighting[] sightings)
    {
        var ((columns, rows), count) = CommonestLayout(sightings);
        double spacing = sightings.Select(sighting => sighting.Spacing).OfType<double>().Median();
        bool isOther = columns != grid.TagColumns || rows > grid.TagRows || Math.Abs(spacing - grid.Spacing) > SpacingTolerance;
        return count > 0 && isOther
            ? $"They show {columns}x{rows} tags with gaps of about {spacing:F2} of a tag's side: "
                + $"--target {new AprilGrid(columns, rows, grid.Side, Math.Round(spacing, 2))}."
            : null;
    }

    private static string? OtherKind(Album album, CalibrationTarget target)
    {
        CalibrationTarget other = CalibrationTarget.Parse(target is AprilGrid ? "chessboard:4x4" : "aprilgrid:6x6:88mm:0.3");
        var ((columns, rows), count) = CommonestLayout(
            [.. album.Photographs.Spread(Probes).Select(probe => TargetDetector.Detect(Album.Decode(probe.Path), other))]);
        return count == 0 ? null
            : other is AprilGrid ? $"They show an AprilGrid: --target aprilgrid:{columns}x{rows}:SIDE:GAP."
            : $"They show a chessboard: --target chessboard:{columns}x{rows}.";
    }

    private static KeyValuePair<(int Columns, int Rows), int> CommonestLayout(Sighting[] sightings) =>
        sightings.Select(sighting => sighting.Layout).OfType<(int Columns, int Rows)>().CountBy(layout => layout)
            .OrderByDescending(layout => layout.Value).ThenByDescending(layout => layout.Key).FirstOrDefault();
}
