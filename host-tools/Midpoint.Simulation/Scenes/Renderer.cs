using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using Midpoint.Geometry;
using Midpoint.Sensors;
using Midpoint.Vision;

namespace Midpoint.Simulation.Scenes;

/// <summary>Casts one ray a pixel at a textured room, several pixels at a time. Trilinear filtering keeps out aliasing.</summary>
internal sealed class Renderer
{
    private const int LongestTexture = 16384;
    private const int RepeatingTexture = 256;
    private const int NoiseTableLength = 1 << 15;
    private const float Grey = 128;
    private const float Dark = 12;

    private readonly Room _room;
    private readonly CameraOptions _options;
    private readonly Texture _texture;
    private readonly float[] _noiseTable;
    private readonly MotionBlur? _blur;

    // For each pixel: its bearing, and the angle that it spans, which is 0 where the lens sees nothing.
    private readonly float[] _bearingX, _bearingY, _bearingZ, _pixelAngle;
    private readonly int _stride;

    public Renderer(Room room, CameraModel lens, CameraOptions options, int seed)
    {
        (_room, _options) = (room, options);
        var noise = new NoiseSource(seed, "texture");
        int Texels(double metres) => ((int)(metres / room.TexelSize) / Texture.SizeStep + 1) * Texture.SizeStep;
        _texture = options.RepeatedTexture
            ? new(RepeatingTexture, RepeatingTexture, noise)
            : new(Math.Min(LongestTexture, Texels(room.Size.X + room.Size.Z)), Texels(2 * (room.Size.Y + room.Size.Z)), noise);

        var (width, height) = (options.Intrinsics.Width, options.Intrinsics.Height);
        _stride = (width + Vector<float>.Count - 1) / Vector<float>.Count * Vector<float>.Count;
        _noiseTable = [.. Enumerable.Range(0, NoiseTableLength + _stride).Select(_ => (float)noise.Gaussian(options.ImageNoise))];
        _blur = options.ExposureTime > 0 ? new(room, lens, options, _stride) : null;
        float[] Plane() => new float[_stride * height];
        (_bearingX, _bearingY, _bearingZ, _pixelAngle) = (Plane(), Plane(), Plane(), Plane());
        Array.Fill(_bearingZ, 1);
        for (int y = 0; y < height; y++)
        {
            bool hasLeft = lens.TryUnproject(-1, y, out Vector3D left);
            for (int x = 0, index = y * _stride; x < width; x++, index++)
            {
                bool seen = lens.TryUnproject(x, y, out Vector3D bearing);
                if (seen && hasLeft)
                {
                    (_bearingX[index], _bearingY[index], _bearingZ[index]) = ((float)bearing.X, (float)bearing.Y, (float)bearing.Z);
                    _pixelAngle[index] = (float)(bearing - left).Length;
                }

                (hasLeft, left) = (seen, bearing);
            }
        }
    }

    public GrayImage Render(Shot shot, NoiseSource noise)
    {
        var (width, height) = (_options.Intrinsics.Width, _options.Intrinsics.Height);
        float[] light = ArrayPool<float>.Shared.Rent(_stride * height);
        if (shot.IsCovered)
        {
            Array.Fill(light, Dark);
        }
        else
        {
            Shade(shot, light);
        }

        byte[] pixels = new byte[width * height];
        int[] levels = new int[_stride];
        for (int y = 0; y < height; y++)
        {
            Expose(light.AsSpan(y * _stride, _stride), (float)shot.Brightness,
                _noiseTable.AsSpan((int)noise.Uniform(0, NoiseTableLength)), levels, pixels.AsSpan(y * width, width));
        }

        ArrayPool<float>.Shared.Return(light);
        return new(width, height, pixels);
    }

    private void Shade(Shot shot, float[] light)
    {
        Pose firstRow = shot.SceneFromCamera(0, 0);
        for (int y = 0; y < _options.Intrinsics.Height; y++)
        {
            Pose sceneFromCamera = y >= _options.SceneRows ? shot.OwnBodyView
                : _options.ReadoutTime == 0 ? firstRow
                : shot.SceneFromCamera(y, 0);
            ShadeRow(y * _stride, sceneFromCamera, light);
        }

        _blur?.Apply(light, shot);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Expose(ReadOnlySpan<float> light, float gain, ReadOnlySpan<float> noise, int[] levels, Span<byte> row)
    {
        for (int x = 0; x < light.Length; x += Vector<float>.Count)
        {
            Vector<float> value = new Vector<float>(light[x..]) * gain + new Vector<float>(noise[x..]) + new Vector<float>(0.5f);
            Vector.Min(Vector.Max(Vector.ConvertToInt32Native(value), Vector<int>.Zero), new(255)).CopyTo(levels, x);
        }

        for (int x = 0; x < row.Length; x++)
        {
            row[x] = (byte)levels[x];
        }
    }

    /// <summary>The distance to whichever of two opposite walls a ray is heading for.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Reach(Vector<float> direction, float origin, float size, out Vector<int> forward)
    {
        forward = Vector.GreaterThan(direction, Vector<float>.Zero);
        return Vector.ConditionalSelect(forward, new Vector<float>(size - origin), new Vector<float>(origin))
            / (Vector.Abs(direction) + new Vector<float>(1e-12f));
    }

    /// <summary>
    /// Works in texels from the room's lowest corner. Floor, ceiling and side walls lie side by side in the texture, with u
    /// along x; the end walls lie beyond their ends.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ShadeRow(int start, in Pose sceneFromCamera, float[] light)
    {
        static Vector3 Single(Vector3D v) => new((float)v.X, (float)v.Y, (float)v.Z);
        Vector3 origin = Single((sceneFromCamera.Position - _room.Low) / _room.TexelSize);
        Vector3 size = Single(_room.Size / _room.TexelSize);
        Matrix3D rotation = sceneFromCamera.Rotation.ToMatrix();
        Vector3 toX = Single(rotation.Row0), toY = Single(rotation.Row1), toZ = Single(rotation.Row2);
        var blankWall = new Vector<int>(_room.BlankWall ? -1 : 0);
        for (int x = 0; x < _stride; x += Vector<float>.Count)
        {
            Vector<float> a = new(_bearingX, start + x), b = new(_bearingY, start + x), c = new(_bearingZ, start + x);
            Vector<float> rayX = a * toX.X + b * toX.Y + c * toX.Z;
            Vector<float> rayY = a * toY.X + b * toY.Y + c * toY.Z;
            Vector<float> rayZ = a * toZ.X + b * toZ.Y + c * toZ.Z;
            Vector<float> reachX = Reach(rayX, origin.X, size.X, out Vector<int> farEnd);
            Vector<float> reachY = Reach(rayY, origin.Y, size.Y, out Vector<int> leftWall);
            Vector<float> reachZ = Reach(rayZ, origin.Z, size.Z, out Vector<int> ceiling);
            Vector<float> reachYz = Vector.MinNative(reachY, reachZ), distance = Vector.MinNative(reachX, reachYz);
            Vector<int> onEnd = Vector.LessThan(reachX, reachYz), onSide = Vector.LessThan(reachY, reachZ);

            Vector<float> hitX = new Vector<float>(origin.X) + rayX * distance;
            Vector<float> hitY = new Vector<float>(origin.Y) + rayY * distance;
            Vector<float> hitZ = new Vector<float>(origin.Z) + rayZ * distance;
            Vector<float> u = Vector.ConditionalSelect(onEnd, hitZ + new Vector<float>(size.X), hitX);
            Vector<int> opposite = Vector.ConditionalSelect(onEnd, farEnd, Vector.ConditionalSelect(onSide, leftWall, ceiling));
            Vector<float> v = Vector.ConditionalSelect(Vector.AndNot(onSide, onEnd), hitZ + new Vector<float>(size.Y), hitY)
                + Vector.ConditionalSelect(opposite, new Vector<float>(size.Y + size.Z), Vector<float>.Zero);

            var angle = new Vector<float>(_pixelAngle, start + x);
            Vector<float> facing = Vector.Abs(Vector.ConditionalSelect(onEnd, rayX, Vector.ConditionalSelect(onSide, rayY, rayZ)));
            Vector<float> footprint = distance * angle / facing;
            Vector<float> shade = _texture.Sample(u, v, footprint);

            // Surfaces fade to one grey where they meet, so that the room's edges do not alias either.
            Vector<float> nextReach = Vector.MinNative(Vector.MaxNative(reachX, reachYz), Vector.MaxNative(reachY, reachZ));
            Vector<float> contrast =
                Vector.MinNative(Vector<float>.One, (nextReach - distance) / (footprint * 4 + new Vector<float>(1e-6f)));
            contrast = Vector.ConditionalSelect(blankWall & onEnd & farEnd, Vector<float>.Zero, contrast);
            shade = new Vector<float>(Grey) + (shade - new Vector<float>(Grey)) * contrast;
            Vector.ConditionalSelect(Vector.GreaterThan(angle, Vector<float>.Zero), shade, new Vector<float>(Dark))
                .CopyTo(light, start + x);
        }
    }
}
