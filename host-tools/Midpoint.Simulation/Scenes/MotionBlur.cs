using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using Midpoint.Geometry;
using Midpoint.Vision;

namespace Midpoint.Simulation.Scenes;

/// <summary>
/// Smears each tile of a sharp image along the path that the scene behind its centre takes while the shutter is open. That costs
/// far less than casting more rays, and errs little: the room is convex, so the path changes smoothly across the image.
/// </summary>
/// <param name="stride">The length of the images' rows, a whole number of vectors.</param>
internal sealed class MotionBlur(Room room, CameraModel lens, CameraOptions options, int stride)
{
    /// <summary>In pixels. A tile's side is a whole number of vectors.</summary>
    private const int Tile = 32, LongestSmear = 64;

    /// <summary>The image's edges are repeated so far outwards.</summary>
    private const int Border = LongestSmear / 2 + 1;

    private readonly int _rows = options.SceneRows;
    private readonly int _paddedStride = stride + 2 * Border;

    /// <summary>Blurs the rows that show the scene, in place.</summary>
    public void Apply(float[] image, Shot shot)
    {
        float[] sharp = Padded(image);
        for (int top = 0; top < _rows; top += Tile)
        {
            int bottom = Math.Min(top + Tile, _rows);
            double v = (top + bottom - 1) / 2.0, half = options.ExposureTime / 2;
            Pose opening = shot.SceneFromCamera(v, -half), closing = shot.SceneFromCamera(v, half);
            for (int left = 0; left < stride; left += Tile)
            {
                int right = Math.Min(left + Tile, stride);
                Smear(sharp, image, (left, top, right, bottom), Path((left + right - 1) / 2.0, v, opening, closing.Inverse()));
            }
        }

        ArrayPool<float>.Shared.Return(sharp);
    }

    private float[] Padded(float[] image)
    {
        int width = options.Intrinsics.Width;
        float[] padded = ArrayPool<float>.Shared.Rent(_paddedStride * (_rows + 2 * Border));
        for (int y = 0; y < _rows + 2 * Border; y++)
        {
            ReadOnlySpan<float> row = image.AsSpan(Math.Clamp(y - Border, 0, _rows - 1) * stride, width);
            Span<float> into = padded.AsSpan(y * _paddedStride, _paddedStride);
            into[..Border].Fill(row[0]);
            row.CopyTo(into[Border..]);
            into[(Border + width)..].Fill(row[^1]);
        }

        return padded;
    }

    /// <summary>How far, in pixels, the point of the room that a pixel shows as the shutter opens has moved as it closes.</summary>
    private Vector2 Path(double u, double v, in Pose sceneFromOpening, in Pose closingFromScene)
    {
        if (!lens.TryUnproject(u, v, out Vector3D bearing))
        {
            return Vector2.Zero;
        }

        Vector3D direction = sceneFromOpening.Rotation * bearing;
        Vector3D point = sceneFromOpening.Position + direction * room.Distance(sceneFromOpening.Position, direction);
        bool staysInView = lens.TryProject(closingFromScene * point, out double laterU, out double laterV);
        Vector2 path = staysInView ? new((float)(laterU - u), (float)(laterV - v)) : Vector2.Zero;
        return path * Math.Min(1, LongestSmear / path.Length());
    }

    /// <summary>Averages bilinear samples that lie at most a pixel apart along the path, which is centred on each pixel.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Smear(float[] sharp, float[] image, (int Left, int Top, int Right, int Bottom) tile, Vector2 path)
    {
        int samples = Math.Max(1, (int)MathF.Ceiling(path.Length()));
        for (int sample = 0; sample < samples; sample++)
        {
            Vector2 offset = path * ((sample + 0.5f) / samples - 0.5f);
            int across = (int)MathF.Floor(offset.X), down = (int)MathF.Floor(offset.Y);
            float rightShare = offset.X - across, lowerShare = offset.Y - down, weight = 1f / samples;
            for (int y = tile.Top; y < tile.Bottom; y++)
            {
                int upper = (y + down + Border) * _paddedStride + across + Border, lower = upper + _paddedStride;
                for (int x = tile.Left; x < tile.Right; x += Vector<float>.Count)
                {
                    Vector<float> left = Mix(new(sharp, upper + x), new(sharp, lower + x), lowerShare);
                    Vector<float> right = Mix(new(sharp, upper + x + 1), new(sharp, lower + x + 1), lowerShare);
                    Vector<float> sum = sample == 0 ? Vector<float>.Zero : new(image, y * stride + x);
                    (sum + Mix(left, right, rightShare) * weight).CopyTo(image, y * stride + x);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Mix(Vector<float> first, Vector<float> second, float share) => first + (second - first) * share;
}
