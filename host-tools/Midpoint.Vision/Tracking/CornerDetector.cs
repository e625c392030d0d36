using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Midpoint.Vision;

/// <summary>A corner, in the pixels of the image in which it was found.</summary>
/// <param name="Strength">The mean squared gradient in its weakest direction.</param>
internal readonly record struct Corner(Vector2 Position, float Strength) : IComparable<Corner>
{
    /// <summary>Strongest first; ties in reading order.</summary>
    public int CompareTo(Corner other) => Strength != other.Strength ? other.Strength.CompareTo(Strength)
        : Position.Y != other.Position.Y ? Position.Y.CompareTo(other.Position.Y) : Position.X.CompareTo(other.Position.X);
}

/// <summary>
/// Shi-Tomasi corners: the peaks of the smaller eigenvalue of the gradients' second moments, under a 5 × 5 binomial window.
/// Rows stream through small rings, so the work stays in the first cache.
/// </summary>
/// <remarks>Shi and Tomasi, "Good Features to Track", 1994. The second moments are the structure tensor.</remarks>
internal sealed unsafe class CornerDetector
{
    /// <summary>Below this lies what sensor noise alone produces.</summary>
    private const float WeakestCorner = 0.6f;

    /// <summary>The share of the larger eigenvalue that counts against a corner, so that a kink in a bright edge is none.</summary>
    private const float EdgePenalty = 0.1f;

    private const int Guard = 32, Window = 5, Moments = 3;

    private readonly int _stride;
    private readonly float[] _rows;
    private readonly List<Corner> _corners;

    public CornerDetector(int width, int height)
    {
        _stride = width + 3 * Guard;
        _rows = new float[_stride * (Window * Moments + Moments + 3)];
        _corners = new(width * height / 24);
    }

    /// <summary>The corners, strongest first. Valid until the next call.</summary>
    public ReadOnlySpan<Corner> Detect(PaddedImage image, int most)
    {
        _corners.Clear();
        fixed (float* rows = &_rows[Guard])
        {
            float* sums = rows + Window * Moments * _stride, strengths = sums + Moments * _stride;
            for (int y = 0; y < image.Height; y++)
            {
                MultiplyGradients(image, y, rows + y % Window * Moments * _stride);
                if (y >= 4)
                {
                    SumDown(rows, y, image.Width, sums);
                    ScoreCorners(sums, image.Width, strengths + y % 3 * _stride);
                }

                if (y >= 6)
                {
                    KeepLocalMaxima(strengths + (y + 1) % 3 * _stride, strengths + (y + 2) % 3 * _stride,
                        strengths + y % 3 * _stride, y - 3, image.Width);
                }
            }
        }

        _corners.Sort();
        return CollectionsMarshal.AsSpan(_corners)[..Math.Min(most, _corners.Count)];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Binomial(float* a, float* b, float* c, float* d, float* e) =>
        Vector.Load(a) + Vector.Load(e) + (Vector.Load(b) + Vector.Load(d)) * 4 + Vector.Load(c) * 6;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> SumAcross(float* at) => Binomial(at - 2, at - 1, at, at + 1, at + 2);

    /// <summary>Where the parabola through three values peaks.</summary>
    private static float Vertex(float before, float peak, float after) => (after - before) / (2 * (2 * peak - before - after));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MultiplyGradients(PaddedImage image, int y, float* moments)
    {
        byte* row = image.Row(y);
        int stride = _stride, below = image.Stride;
        for (int x = 0; x < image.Width; x += 8)
        {
            var across = PaddedImage.Load(row + x + 1) - PaddedImage.Load(row + x - 1);
            var down = PaddedImage.Load(row + x + below) - PaddedImage.Load(row + x - below);
            Unsafe.WriteUnaligned(moments + x, across * across);
            Unsafe.WriteUnaligned(moments + x + stride, across * down);
            Unsafe.WriteUnaligned(moments + x + 2 * stride, down * down);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SumDown(float* rows, int y, int width, float* sums)
    {
        int slot = Moments * _stride;
        float* a = rows + (y + 1) % Window * slot, b = rows + (y + 2) % Window * slot, c = rows + (y + 3) % Window * slot;
        float* d = rows + (y + 4) % Window * slot, e = rows + y % Window * slot;
        for (int start = 0; start < slot; start += _stride)
        {
            for (int x = start; x < start + width; x += Vector<float>.Count)
            {
                Binomial(a + x, b + x, c + x, d + x, e + x).Store(sums + x);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ScoreCorners(float* sums, int width, float* strengths)
    {
        // The window's weights sum to 256, a central difference is twice the gradient, and the eigenvalue is halved.
        const float Scale = 1f / (256 * 4 * 2);
        int stride = _stride;
        for (int x = 0; x < width; x += Vector<float>.Count)
        {
            Vector<float> xx = SumAcross(sums + x), xy = SumAcross(sums + x + stride), yy = SumAcross(sums + x + 2 * stride);
            Vector<float> gap = Vector.SquareRoot((xx - yy) * (xx - yy) + xy * xy * 4);
            ((xx + yy) * (Scale * (1 - EdgePenalty)) - gap * (Scale * (1 + EdgePenalty))).Store(strengths + x);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void KeepLocalMaxima(float* above, float* row, float* below, int y, int width)
    {
        for (int start = 3; start < width - 3; start += Vector<float>.Count)
        {
            Vector<float> most = Vector.MaxNative(
                Vector.Create(WeakestCorner), Vector.MaxNative(Vector.Load(row + start - 1), Vector.Load(row + start + 1)));
            for (int x = start - 1; x <= start + 1; x++)
            {
                most = Vector.MaxNative(most, Vector.MaxNative(Vector.Load(above + x), Vector.Load(below + x)));
            }

            Vector<int> peaks = Vector.GreaterThanOrEqual(Vector.Load(row + start), most);
            for (int lane = Vector.IndexOfWhereAllBitsSet(peaks); lane >= 0; lane = Vector.IndexOfWhereAllBitsSet(peaks))
            {
                peaks = Vector.AndNot(peaks, Vector.Equals(Vector<int>.Indices, Vector.Create(lane)));
                int x = start + lane;
                if (x < width - 3 && row[x] > row[x - 1] && row[x] > above[x])
                {
                    _corners.Add(
                        new(new(x + Vertex(row[x - 1], row[x], row[x + 1]), y + Vertex(above[x], row[x], below[x])), row[x]));
                }
            }
        }
    }
}
