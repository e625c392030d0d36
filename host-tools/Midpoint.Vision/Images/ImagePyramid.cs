using System.Numerics;
using System.Runtime.CompilerServices;
using Midpoint.Sensors;

namespace Midpoint.Vision;

/// <summary>
/// An image, lightly smoothed, and its halvings. Pixel (x, y) of level n lies at (x, y) × 2ⁿ of the image. The smoothing
/// takes out the aliasing that would make an interpolated patch depend on its sub-pixel phase.
/// </summary>
/// <remarks>A Gaussian pyramid: Burt and Adelson, "The Laplacian Pyramid as a Compact Image Code", 1983.</remarks>
internal sealed unsafe class ImagePyramid
{
    private const int SmallestSide = 24;

    /// <summary>Spare entries around a row of column sums.</summary>
    private const int Guard = 128;

    private readonly PaddedImage[] _levels;
    private readonly ushort[] _sums;

    public ImagePyramid(int width, int height, int mostLevels = 6)
    {
        if (Math.Min(width, height) < 2 * SmallestSide || (long)width * height > ImageDecoder.LargestArea)
        {
            throw new InputException(
                $"Images of {width}x{height} cannot be tracked: each side needs {2 * SmallestSide} pixels, and the limit is " +
                $"{ImageDecoder.LargestArea >> 20} megapixels. Check the camera's resolution.");
        }

        _sums = new ushort[width + 3 * Guard];
        List<PaddedImage> levels = [];
        while (levels.Count < mostLevels && Math.Min(width, height) >= SmallestSide)
        {
            levels.Add(new PaddedImage(width, height));
            (width, height) = ((width + 1) / 2, (height + 1) / 2);
        }

        _levels = [.. levels];
    }

    public int Count => _levels.Length;

    public PaddedImage this[int level] => _levels[level];

    public void Build(GrayImage image)
    {
        PaddedImage first = _levels[0];
        if (image.Width != first.Width || image.Height != first.Height || image.Pixels.Length < first.Width * first.Height)
        {
            throw new ArgumentException($"The image must have {first.Width}x{first.Height} pixels.", nameof(image));
        }

        fixed (byte* pixels = image.Pixels.Span)
        fixed (ushort* sums = &_sums[Guard])
        {
            Smooth(pixels, first, sums);
            for (int level = 1; level < _levels.Length; level++)
            {
                Halve(_levels[level - 1], _levels[level], sums);
            }
        }
    }

    /// <summary>The filter (1 2 1) / 4 on both axes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Smooth(byte* source, PaddedImage target, ushort* sums)
    {
        int width = target.Width, half = Vector<ushort>.Count;
        for (int y = 0; y < target.Height; y++)
        {
            byte* middle = source + y * width, above = y > 0 ? middle - width : middle;
            byte* below = y < target.Height - 1 ? middle + width : middle, row = target.Row(y);
            int x = 0;
            for (; x + 2 * half <= width; x += 2 * half)
            {
                Vector<byte> a = Vector.Load(above + x), b = Vector.Load(middle + x), c = Vector.Load(below + x);
                (Vector.WidenLower(a) + (Vector.WidenLower(b) << 1) + Vector.WidenLower(c)).Store(sums + x);
                (Vector.WidenUpper(a) + (Vector.WidenUpper(b) << 1) + Vector.WidenUpper(c)).Store(sums + x + half);
            }

            for (; x < width; x++)
            {
                sums[x] = (ushort)(above[x] + 2 * middle[x] + below[x]);
            }

            sums[-1] = sums[0];
            sums[width] = sums[width - 1];
            for (x = 0; x < width; x += 2 * half)
            {
                Vector.Narrow(SmoothAcross(sums + x), SmoothAcross(sums + x + half)).Store(row + x);
            }
        }

        target.RepeatEdges();
    }

    /// <summary>The filter (1 2 1) / 4 on both axes, at every second pixel.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Halve(PaddedImage source, PaddedImage target, ushort* sums)
    {
        int half = Vector<ushort>.Count, stride = source.Stride;
        for (int y = 0; y < target.Height; y++)
        {
            byte* middle = source.Row(2 * y), row = target.Row(y);
            for (int x = -2; x < source.Width + 2; x += 2 * half)
            {
                Vector<byte> a = Vector.Load(middle + x - stride), b = Vector.Load(middle + x);
                Vector<byte> c = Vector.Load(middle + x + stride);
                (Vector.WidenLower(a) + (Vector.WidenLower(b) << 1) + Vector.WidenLower(c)).Store(sums + x);
                (Vector.WidenUpper(a) + (Vector.WidenUpper(b) << 1) + Vector.WidenUpper(c)).Store(sums + x + half);
            }

            for (int x = 0; x < target.Width; x += 2 * half)
            {
                Vector.Narrow(HalveAcross(sums + 2 * x), HalveAcross(sums + 2 * (x + half))).Store(row + x);
            }
        }

        target.RepeatEdges();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<ushort> SmoothAcross(ushort* sums) =>
        (Vector.Load(sums - 1) + (Vector.Load(sums) << 1) + Vector.Load(sums + 1) + Vector.Create((ushort)8)) >>> 4;

    /// <summary>Narrowing pairs keeps the even entries.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<ushort> HalveAcross(ushort* sums) =>
        Vector.Narrow(Vector.AsVectorUInt32(SmoothAcross(sums)), Vector.AsVectorUInt32(SmoothAcross(sums + Vector<ushort>.Count)));
}
