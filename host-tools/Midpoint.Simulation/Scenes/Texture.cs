using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Midpoint.Simulation.Scenes;

/// <summary>
/// A pattern of overlapping shapes of all sizes (a "dead leaves" image, which has corners at every scale), with its mip levels.
/// It wraps round in both directions.
/// </summary>
/// <remarks>
/// Lee, Mumford and Huang, "Occlusion Models for Natural Images", 2001. Mip levels are due to Williams, "Pyramidal Parametrics",
/// 1983.
/// </remarks>
internal sealed class Texture
{
    public const int Levels = 8;

    /// <summary>The width and height are multiples of this, so that every level halves exactly.</summary>
    public const int SizeStep = 1 << (Levels - 1);

    private readonly int _width;
    private readonly int _height;

    // Each entry is a texel and the one below it, so one 32-bit load holds the four that bilinear filtering needs.
    // The levels lie one under the other, all with the first one's stride.
    private readonly ushort[] _pairs;

    public Texture(int width, int height, NoiseSource noise)
    {
        (_width, _height) = (width, height);
        _pairs = new ushort[(width + 1) * 2 * height];
        byte[] texels = Paint(width, height, noise);
        Soften(texels, width, height);
        for (int level = 0; level < Levels; level++)
        {
            int columns = width >> level, rows = height >> level;
            for (int y = 0; y < rows; y++)
            {
                ReadOnlySpan<byte> row = texels.AsSpan(y * columns, columns),
                    below = texels.AsSpan((y + 1) % rows * columns, columns);
                Span<ushort> into = _pairs.AsSpan((2 * (height - rows) + y) * (width + 1), columns + 1);
                for (int x = 0; x < columns; x++)
                {
                    into[x] = (ushort)(row[x] | below[x] << 8);
                }

                into[columns] = into[0];
            }

            Halve(texels, columns, rows);
        }
    }

    /// <summary>The brightness around (u, v), averaged over <paramref name="footprint"/>; all three are in texels.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector<float> Sample(Vector<float> u, Vector<float> v, Vector<float> footprint)
    {
        // A float's exponent is the level, and its mantissa the way to the next one.
        footprint = Vector.MinNative(Vector.MaxNative(footprint, Vector<float>.One), new(SizeStep - 0.01f));
        Vector<int> exponent = Vector.AsVectorInt32(footprint) & new Vector<int>(0x7F800000);
        Vector<float> scale = Vector.AsVectorSingle(new Vector<int>(0x7F000000) - exponent);
        Vector<float> fine = SampleLevel(u, v, scale), coarse = SampleLevel(u, v, scale * 0.5f);
        return fine + (coarse - fine) * (footprint * scale - Vector<float>.One);
    }

    private static byte[] Paint(int width, int height, NoiseSource noise)
    {
        byte[] texels = new byte[width * height];
        Array.Fill(texels, (byte)128);
        foreach (var (size, cover) in new[] { (128, 2.0), (64, 0.6), (32, 0.45), (16, 0.3), (8, 0.15) })
        {
            for (int count = (int)(cover * texels.Length / (size * size)); count > 0; count--)
            {
                PaintLeaf(texels, width, height, size, noise);
            }
        }

        return texels;
    }

    /// <summary>Paints a turned rectangle, row by row.</summary>
    private static void PaintLeaf(byte[] texels, int width, int height, int size, NoiseSource noise)
    {
        double centreX = noise.Uniform(width, 2 * width), centreY = noise.Uniform(height, 2 * height);
        double along = size * noise.Uniform(0.3, 0.7), across = size * noise.Uniform(0.3, 0.7);
        var (sin, cos) = Math.SinCos(noise.Uniform(0.01, Math.PI / 2 - 0.01));
        byte shade = (byte)noise.Uniform(20, 236);
        double reach = along * sin + across * cos;
        for (int y = (int)(centreY - reach) + 1; y < centreY + reach; y++)
        {
            double down = y - centreY;
            int left = (int)(centreX + Math.Max((-along - down * sin) / cos, (down * cos - across) / sin));
            int right = (int)(centreX + Math.Min((along - down * sin) / cos, (down * cos + across) / sin));
            Span<byte> row = texels.AsSpan(y % height * width, width);
            int start = left % width, length = Math.Max(0, right - left), beforeEdge = Math.Min(length, width - start);
            row.Slice(start, beforeEdge).Fill(shade);
            row[..(length - beforeEdge)].Fill(shade);
        }
    }

    /// <summary>Averages each texel with three neighbours, which takes the stairs out of the leaves' edges.</summary>
    private static void Soften(byte[] texels, int width, int height)
    {
        for (int index = 0; index < (height - 1) * width - 1; index++)
        {
            texels[index] = Mean(texels, index, width);
        }
    }

    private static void Halve(byte[] texels, int columns, int rows)
    {
        for (int y = 0; y < rows / 2; y++)
        {
            for (int x = 0; x < columns / 2; x++)
            {
                texels[y * (columns / 2) + x] = Mean(texels, 2 * (y * columns + x), columns);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static byte Mean(byte[] texels, int index, int stride) =>
        (byte)((texels[index] + texels[index + 1] + texels[index + stride] + texels[index + stride + 1] + 2) >> 2);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<int> Wrap(Vector<float> place, Vector<float> period, out Vector<float> fraction)
    {
        Vector<float> whole = Vector.Floor(place);
        fraction = place - whole;
        return Vector.ConvertToInt32Native(whole - Vector.Floor((whole + new Vector<float>(0.5f)) / period) * period);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Byte(Vector<int> words, int shift) =>
        Vector.ConvertToSingle((words >>> shift) & new Vector<int>(255));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector<float> SampleLevel(Vector<float> u, Vector<float> v, Vector<float> scale)
    {
        var half = new Vector<float>(0.5f);
        Vector<int> x = Wrap(u * scale - half, scale * _width, out Vector<float> right);
        Vector<int> y = Wrap(v * scale - half, scale * _height, out Vector<float> down);
        Vector<int> firstRow = Vector.ConvertToInt32Native((Vector<float>.One - scale) * (2 * _height));
        Vector<int> words = Vector.Min(Vector.Max((firstRow + y) * (_width + 1) + x, Vector<int>.Zero), new(_pairs.Length - 2));
        ref int lanes = ref Unsafe.As<Vector<int>, int>(ref words);
        ref ushort first = ref MemoryMarshal.GetArrayDataReference(_pairs);
        for (int lane = 0; lane < Vector<int>.Count; lane++)
        {
            ref int word = ref Unsafe.Add(ref lanes, lane);
            word = Unsafe.ReadUnaligned<int>(ref Unsafe.As<ushort, byte>(ref Unsafe.Add(ref first, word)));
        }

        Vector<float> leftColumn = Byte(words, 0) + (Byte(words, 8) - Byte(words, 0)) * down;
        Vector<float> rightColumn = Byte(words, 16) + (Byte(words, 24) - Byte(words, 16)) * down;
        return leftColumn + (rightColumn - leftColumn) * right;
    }
}
