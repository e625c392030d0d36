using Midpoint.Calibration.Planar;

namespace Midpoint.Calibration.Detection;

/// <summary>
/// Finds the saddle points of brightness, as minima of the Hessian's determinant, and keeps those around which a ring is
/// dark, light, dark and light.
/// </summary>
internal static class SaddleFinder
{
    private const int MostSaddles = 2500;

    /// <summary>In pixels: the step of the differences, and the reach of the search for a stronger neighbour.</summary>
    private const int Step = 2;

    private const double RingRadius = 3.5;
    private const int HalfRing = 12;

    /// <summary>In grey levels.</summary>
    private const float LeastResponse = 3, LeastContrast = 5;

    /// <summary>A response must be this many times the median one, which is that of the noise.</summary>
    private const double AboveNoise = 15;

    /// <summary>The pixels between those from which the median is taken.</summary>
    private const int NoiseStride = 211;

    /// <summary>The mean difference between opposite points of the ring, as a share of its contrast.</summary>
    private const double MostAsymmetry = 0.35;

    private static readonly Point2[] Ring = [.. Enumerable.Range(0, HalfRing).Select(i => Direction(i) * RingRadius)];

    /// <summary>The strongest first.</summary>
    /// <param name="scale">The size of this image's pixels in those of the result.</param>
    public static Saddle[] Find(Raster smooth, int scale)
    {
        float[] response = Response(smooth);
        double usual = Enumerable.Range(0, response.Length / NoiseStride).Select(i => (double)Math.Abs(response[i * NoiseStride]))
            .Median();
        float least = (float)Math.Max(LeastResponse * LeastResponse, AboveNoise * usual);
        Point2 Peak(int column, int row) => new(
            column + Vertex(response, row * smooth.Width + column, 1),
            row + Vertex(response, row * smooth.Width + column, smooth.Width));

        List<Saddle> found = [];
        for (int row = 2 * Step; row < smooth.Height - 2 * Step; row++)
        {
            for (int column = 2 * Step, i = row * smooth.Width + column; column < smooth.Width - 2 * Step; column++, i++)
            {
                if (response[i] > least && IsPeak(response, i, smooth.Width) && Describe(smooth, Peak(column, row)) is { } saddle)
                {
                    found.Add(saddle with { Position = saddle.Position * scale });
                }
            }
        }

        return [.. found.OrderByDescending(saddle => saddle.Contrast).Take(MostSaddles)];
    }

    private static float[] Response(Raster smooth)
    {
        float[] image = smooth.Values, response = new float[image.Length];
        int down = Step * smooth.Width;
        for (int i = down + Step; i < image.Length - down - Step; i++)
        {
            float uu = image[i - Step] + image[i + Step] - 2 * image[i], vv = image[i - down] + image[i + down] - 2 * image[i];
            float uv = (image[i + down + Step] + image[i - down - Step] - image[i + down - Step] - image[i - down + Step]) / 4;
            response[i] = uv * uv - uu * vv;
        }

        return response;
    }

    private static bool IsPeak(float[] response, int at, int width)
    {
        for (int row = -Step; row <= Step; row++)
        {
            for (int i = at + row * width - Step; i <= at + row * width + Step; i++)
            {
                if (response[i] > response[at] || (response[i] == response[at] && i < at))
                {
                    return false;
                }
            }
        }

        return true;
    }

    /// <summary>Where the parabola through a peak and its two neighbours is highest.</summary>
    private static double Vertex(float[] response, int at, int stride)
    {
        double before = response[at - stride], after = response[at + stride];
        return 0.5 * (before - after) / (before - 2 * response[at] + after);
    }

    private static Saddle? Describe(Raster smooth, Point2 centre)
    {
        Span<double> ring = stackalloc double[HalfRing];
        double asymmetry = 0, darkest = double.MaxValue, lightest = 0;
        for (int i = 0; i < HalfRing; i++)
        {
            double ahead = smooth.At(centre + Ring[i]), behind = smooth.At(centre - Ring[i]);
            ring[i] = (ahead + behind) / 2;
            asymmetry += Math.Abs(ahead - behind) / HalfRing;
            (darkest, lightest) = (Math.Min(darkest, ring[i]), Math.Max(lightest, ring[i]));
        }

        double contrast = lightest - darkest, middle = (lightest + darkest) / 2, intoDark = 0, intoLight = 0;
        int crossings = 0;
        for (int i = 0; i < HalfRing; i++)
        {
            double here = ring[i] - middle, next = ring[(i + 1) % HalfRing] - middle;
            if (here < 0 != next < 0)
            {
                crossings++;
                (next < 0 ? ref intoDark : ref intoLight) = i + here / (here - next);
            }
        }

        bool isCrossing = crossings == 2 && contrast >= LeastContrast && asymmetry <= MostAsymmetry * contrast;
        return isCrossing
            ? new Saddle(centre, Direction(intoDark), Direction(intoLight + (intoLight < intoDark ? HalfRing : 0)), contrast)
            : null;
    }

    /// <summary>Anticlockwise on the screen, where v points down.</summary>
    private static Point2 Direction(double index) => Point2.AtAngle(-Math.PI * index / HalfRing);
}
