using Midpoint.Calibration.Targets;
using Midpoint.Sensors;

namespace Midpoint.Calibration.Detection;

/// <summary>Finds a target's corners in an image, at whichever scale of a pyramid shows the most. Any thread may call it.</summary>
internal static class TargetDetector
{
    /// <summary>
    /// In pixels: the longer side of the level that is tried first, at most, and the shorter side of any, at least.
    /// </summary>
    private const int UsualSide = 1300, SmallestSide = 60;

    /// <summary>
    /// The share of an AprilGrid's corners that ends the search. Unlike a chessboard, it can be no other pattern.
    /// </summary>
    private const double EnoughOfGrid = 0.5;

    public static Sighting Detect(GrayImage image, CalibrationTarget target)
    {
        if (Math.Min(image.Width, image.Height) < SmallestSide)
        {
            return Sighting.None;
        }

        Raster sharp = Raster.Of(image);
        List<Raster> levels = [sharp.Smoothed()];
        while (Math.Min(levels[^1].Width, levels[^1].Height) / 2 >= SmallestSide)
        {
            levels.Add(levels[^1].Halved().Smoothed());
        }

        int usual = Math.Min(levels.Count - 1, levels.Count(level => Math.Max(level.Width, level.Height) > UsualSide));
        Sighting best = Sighting.None;
        foreach (int level in Enumerable.Range(0, levels.Count).OrderBy(level => Math.Abs(level - usual)))
        {
            Saddle[] saddles = SaddleFinder.Find(levels[level], 1 << level);
            var grower = new LatticeGrower(target, new CornerRefiner(levels[0], 1 << Math.Min(level, usual + 1)), saddles);
            Sighting sighting = target is AprilGrid grid
                ? AprilGridFinder.Find(grid, sharp, saddles, grower)
                : ChessboardFinder.Find((Chessboard)target, sharp, saddles, grower);
            best = Merit(sighting) > Merit(best) ? sighting : best;
            if (best.Corners.Count >= (target is AprilGrid ? EnoughOfGrid : 1) * target.Columns * target.Rows)
            {
                break;
            }
        }

        return best;
    }

    /// <summary>A board that is larger than described counts for more than a part of it that happens to fit.</summary>
    private static int Merit(Sighting sighting) =>
        sighting is { Corners.Count: 0, Layout: var (columns, rows) } ? columns * rows : sighting.Corners.Count;
}
