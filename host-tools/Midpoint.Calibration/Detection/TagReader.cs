using Midpoint.Calibration.Planar;
using Midpoint.Calibration.Targets;

namespace Midpoint.Calibration.Detection;

/// <summary>Reads the code inside a quadrilateral.</summary>
internal static class TagReader
{
    /// <summary>With two, random bits pass for a tag once in 40 000 times.</summary>
    private const int MostErrors = 2;

    private const int Across = AprilGrid.BitsAcross;

    /// <summary>In bits: the middle of the black border, and a line in the white gap around it.</summary>
    private const double InBorder = AprilGrid.Border / 2.0, InGap = -0.8;

    /// <summary>A tag's corners, in bits.</summary>
    private static readonly Point2[] Outline = [new(0, 0), new(Across, 0), new(Across, Across), new(0, Across)];

    /// <summary>The tag, with its corners anticlockwise from its own lower left; null if this is none.</summary>
    public static Tag? Read(Raster image, Point2[] quad)
    {
        if (ImageFromBits(quad) is not { } map)
        {
            return null;
        }

        double[] border = Rim(image, map, InBorder), gap = Rim(image, map, InGap);
        double threshold = (border.Average() + gap.Average()) / 2;
        bool isFramed = border.Zip(gap).All(pair => pair.First < pair.Second);
        for (int turn = 0; turn < quad.Length && isFramed; turn++)
        {
            Point2[] turned = [.. quad[turn..], .. quad[..turn]];
            if (ImageFromBits(turned) is { } upright && TagFamily.Find(Bits(image, upright, threshold), MostErrors) is { } id)
            {
                return new Tag(id, turned, upright);
            }
        }

        return null;
    }

    private static Homography? ImageFromBits(Point2[] quad) =>
        Homography.Fit([.. Outline.Zip(quad, (bit, pixel) => new Homography.Match(bit, pixel))]);

    /// <summary>The brightness beside the code on all four sides, at some distance inside the tag's outline.</summary>
    private static double[] Rim(Raster image, Homography map, double inset) =>
    [
        .. from along in (double[])[AprilGrid.Border + 1, Across / 2.0, Across - AprilGrid.Border - 1]
           from point in (Point2[])[new(along, inset), new(along, Across - inset), new(inset, along), new(Across - inset, along)]
           select image.At(map.Map(point)),
    ];

    private static long Bits(Raster image, Homography map, double threshold)
    {
        long bits = 0;
        for (int row = 0; row < TagFamily.Side; row++)
        {
            for (int column = 0; column < TagFamily.Side; column++)
            {
                var middle = new Point2(AprilGrid.Border + column + 0.5, AprilGrid.Border + row + 0.5);
                bits |= image.At(map.Map(middle)) > threshold ? TagFamily.Bit(column, row) : 0;
            }
        }

        return bits;
    }

    internal sealed record Tag(int Id, Point2[] Corners, Homography ImageFromBits);
}
