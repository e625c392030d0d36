using System.Numerics;
using Midpoint.Calibration.Planar;
using Midpoint.Sensors;

namespace Midpoint.Calibration.Detection;

/// <summary>An image of real numbers, which can be read between its pixels.</summary>
internal sealed class Raster(int width, int height)
{
    public int Width => width;

    public int Height => height;

    public float[] Values { get; } = new float[width * height];

    public static Raster Of(GrayImage image)
    {
        var raster = new Raster(image.Width, image.Height);
        ReadOnlySpan<byte> pixels = image.Pixels.Span;
        for (int i = 0; i < raster.Values.Length; i++)
        {
            raster.Values[i] = pixels[i];
        }

        return raster;
    }

    /// <summary>The distance to the nearest outermost pixel; negative outside.</summary>
    public double Clearance(Point2 point) =>
        Math.Min(Math.Min(point.X, width - 1 - point.X), Math.Min(point.Y, height - 1 - point.Y));

    /// <summary>Bilinear. Beyond its edges the image repeats them.</summary>
    public double At(Point2 point)
    {
        double u = Math.Clamp(point.X, 0, width - 1), v = Math.Clamp(point.Y, 0, height - 1);
        int column = Math.Min((int)u, width - 2), row = Math.Min((int)v, height - 2), i = row * width + column;
        double upper = Values[i] + (u - column) * (Values[i + 1] - Values[i]);
        double lower = Values[i + width] + (u - column) * (Values[i + width + 1] - Values[i + width]);
        return upper + (v - row) * (lower - upper);
    }

    /// <summary>By the binomial filter (1 4 6 4 1) / 16, whose standard deviation is one pixel.</summary>
    public Raster Smoothed()
    {
        const int Reach = 2;
        var result = new Raster(width, height);
        Span<float> line = new float[width + 2 * Reach];
        for (int row = 0; row < height; row++)
        {
            Blend(Row(row - 2), Row(row - 1), Row(row), Row(row + 1), Row(row + 2), line.Slice(Reach, width));
            line[..Reach].Fill(line[Reach]);
            line[^Reach..].Fill(line[^(Reach + 1)]);
            Blend(line, line[1..], line[2..], line[3..], line[4..], result.Row(row));
        }

        return result;
    }

    /// <summary>Every other pixel of every other row, from the first. Smooth the image before.</summary>
    public Raster Halved()
    {
        var half = new Raster(width / 2, height / 2);
        for (int row = 0; row < half.Height; row++)
        {
            Span<float> source = Row(2 * row), target = half.Row(row);
            for (int column = 0; column < target.Length; column++)
            {
                target[column] = source[2 * column];
            }
        }

        return half;
    }

    private static void Blend(Span<float> a, Span<float> b, Span<float> c, Span<float> d, Span<float> e, Span<float> result)
    {
        int i = 0;
        for (; i + Vector<float>.Count <= result.Length; i += Vector<float>.Count)
        {
            Vector<float> outer = Vector.Create<float>(a[i..]) + Vector.Create<float>(e[i..]);
            Vector<float> inner = Vector.Create<float>(b[i..]) + Vector.Create<float>(d[i..]);
            ((outer + inner * 4 + Vector.Create<float>(c[i..]) * 6) / 16).CopyTo(result[i..]);
        }

        for (; i < result.Length; i++)
        {
            result[i] = (a[i] + e[i] + (b[i] + d[i]) * 4 + c[i] * 6) / 16;
        }
    }

    private Span<float> Row(int row) => Values.AsSpan(Math.Clamp(row, 0, height - 1) * width, width);
}
