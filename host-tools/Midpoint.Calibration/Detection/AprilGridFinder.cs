using Midpoint.Calibration.Planar;
using Midpoint.Calibration.Targets;
using Tag = Midpoint.Calibration.Detection.TagReader.Tag;

namespace Midpoint.Calibration.Detection;

/// <summary>Reads the tags that it can, and grows the lattice from them over those that it cannot.</summary>
internal static class AprilGridFinder
{
    /// <summary>A tag's own bits make saddles too, so the nearest along an edge need not be its next corner.</summary>
    private const int Choices = 2;

    private const int FewestCorners = 12;

    /// <summary>In tags' sides: how far a neighbour's corner may lie off the line of an edge, and the widest gap.</summary>
    private const double MostOffLine = 0.2, WidestGap = 1.1;

    public static Sighting Find(AprilGrid grid, Raster image, Saddle[] saddles, LatticeGrower grower)
    {
        Tag[] tags = ReadTags(image, saddles);
        Dictionary<Node, Point2> seeds = tags.Where(tag => tag.Id < grid.TagColumns * grid.TagRows)
            .SelectMany(tag => grid.NodeOf(tag.Id).Square.Zip(tag.Corners)).ToDictionary();
        Dictionary<Node, Point2> corners =
            grower.Grow(seeds, node => node.Column >= 0 && node.Row >= 0 && node.Column < grid.Columns && node.Row < grid.Rows);

        // Which tag is above which, and how far, does not depend on what the grid was said to be.
        (Tag Lower, Tag Upper)[] stacked =
            [.. from lower in tags from upper in tags where IsAbove(upper, lower) select (lower, upper)];
        int columns = stacked.Length == 0 ? 0 : (int)stacked.Select(pair => (double)pair.Upper.Id - pair.Lower.Id).Median();
        return columns > 0
            ? new(corners.Count < FewestCorners ? [] : corners, (columns, stacked.Max(pair => pair.Upper.Id) / columns + 1),
                stacked.Select(pair => Spacing(pair.Lower, pair.Upper)).Median())
            : new(corners.Count < FewestCorners ? [] : corners);
    }

    private static Tag[] ReadTags(Raster image, Saddle[] saddles)
    {
        List<Tag> tags = [];
        HashSet<Point2> used = [];
        foreach (Saddle saddle in saddles.Where(saddle => !used.Contains(saddle.Position)))
        {
            if (DarkQuads.At(saddle, saddles, Choices).Select(quad => TagReader.Read(image, quad)).OfType<Tag>().FirstOrDefault()
                is { } tag)
            {
                tags.Add(tag);
                used.UnionWith(tag.Corners);
            }
        }

        return [.. tags.DistinctBy(tag => tag.Id)];
    }

    private static bool IsAbove(Tag upper, Tag lower)
    {
        Point2 inTags = new Homography(lower.ImageFromBits.Matrix.Inverse()).Map(upper.Corners[0]) * (1.0 / AprilGrid.BitsAcross);
        return Math.Abs(inTags.X) < MostOffLine && inTags.Y is > 1 and < 1 + WidestGap;
    }

    /// <summary>
    /// The left corners lie at 0, 1, 1 + s and 2 + s along one line. Perspective keeps their cross-ratio, 1 / (1 + s)².
    /// </summary>
    private static double Spacing(Tag lower, Tag upper)
    {
        Point2 a = lower.Corners[0], b = lower.Corners[^1], c = upper.Corners[0], d = upper.Corners[^1];
        return Math.Sqrt((c - a).Length * (d - b).Length / ((b - a).Length * (d - c).Length)) - 1;
    }
}
