using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Vision;

/// <summary>
/// Describes points of an image so that they can be known again. The samples lie on the sphere's tangent plane, upright by
/// gravity and over a fixed angle, so neither the camera's roll nor its lens changes a descriptor. Stored maps hold
/// descriptors: a change to the pattern needs a new version of their format.
/// </summary>
/// <remarks>
/// A binary descriptor after Calonder et al., "BRIEF: Binary Robust Independent Elementary Features", 2010. Where gravity gives no
/// direction, the intensity centroid does, as in Rublee et al., "ORB: An Efficient Alternative to SIFT or SURF", 2011.
/// </remarks>
internal sealed class FeatureDescriber
{
    private const int Groups = 16, MostCorners = 500;

    /// <summary>The pattern's radius in radians.</summary>
    private const double Radius = 0.06;

    /// <summary>The pattern's least radius in the image, and about its radius on the pyramid's level that is sampled.</summary>
    private const double SmallestRadiusPixels = 12, SampledRadiusPixels = 7;

    /// <summary>Steeper than 50°, where "down" points on the image depends too much on where the camera is.</summary>
    private const double SteepestSine = 0.77;

    private static readonly (Vector256<float> X, Vector256<float> Y)[] Pattern = MakePattern();

    private readonly PatchCamera _camera;
    private readonly ImagePyramid _pyramid;
    private readonly CornerDetector _detector;
    private readonly SpacingGrid _taken;
    private readonly double _radius;
    private readonly int _level;
    private readonly float _spacing;
    private Vector3D _down;

    public FeatureDescriber(CameraCalibration camera)
    {
        _camera = new PatchCamera(camera);
        double pixels =
            Math.Min(Math.Max(Radius / PixelAngle, SmallestRadiusPixels), Math.Min(_camera.Width, _camera.Height) / 10.0);
        _radius = pixels * PixelAngle;
        _pyramid = new ImagePyramid(_camera.Width, _camera.Height,
            Math.Max(2, 1 + (int)Math.Round(Math.Log2(pixels / SampledRadiusPixels))));
        _level = _pyramid.Count - 1;
        _detector = new(_pyramid[_level - 1].Width, _pyramid[_level - 1].Height);
        _spacing = 0.75f * (1 << _level);
        _taken = new(_camera.Width, _camera.Height, 4 * _spacing, TrackerOptions.MostTracks + MostCorners);
    }

    public double PixelAngle => _camera.Model.PixelAngle;

    /// <summary>Takes the image that the other methods describe.</summary>
    /// <param name="down">The direction of gravity in the camera's frame, of unit length.</param>
    public void Load(GrayImage image, Vector3D down)
    {
        _pyramid.Build(image);
        _taken.Clear();
        _down = down;
    }

    /// <summary>Describes a point; the feature holds its bearing.</summary>
    public bool TryDescribe(Vector2 pixel, out Feature feature)
    {
        feature = default;
        if (!_camera.TryAdmit(pixel, out Vector3D bearing)
            || !_camera.Model.TryProject(bearing, out _, out _, out Vector3D uByPoint, out Vector3D vByPoint))
        {
            return false;
        }

        bool isSteep = Math.Abs(bearing.Dot(_down)) > SteepestSine;
        Vector3D right = isSteep ? bearing.AnyPerpendicular() : _down.Cross(bearing).Normalized(), below = bearing.Cross(right);
        Matrix3x2 warp = new Matrix3x2(
            (float)(uByPoint.Dot(right) * _radius), (float)(vByPoint.Dot(right) * _radius),
            (float)(uByPoint.Dot(below) * _radius), (float)(vByPoint.Dot(below) * _radius),
            pixel.X, pixel.Y) * (1f / (1 << _level));
        PaddedImage image = _pyramid[_level];
        if (!image.CanSample(warp, 1.5f))
        {
            return false;
        }

        feature = Feature.At(Compare(image, isSteep ? TowardsIntensityCentroid(image, warp) * warp : warp), bearing);
        _taken.Add(pixel);
        return true;
    }

    /// <summary>Adds the image's strongest corners, apart from those at points already described.</summary>
    public void DescribeCorners(List<Feature> features)
    {
        foreach (Corner corner in _detector.Detect(_pyramid[_level - 1], MostCorners))
        {
            Vector2 pixel = corner.Position * (1 << (_level - 1));
            if (_taken.IsFree(pixel, _spacing) && TryDescribe(pixel, out Feature feature))
            {
                features.Add(feature);
            }
        }
    }

    /// <summary>A sunflower's spiral, denser towards the middle, dealt out so that each lane compares scattered points.</summary>
    private static (Vector256<float>, Vector256<float>)[] MakePattern()
    {
        const int Count = 8 * Groups;
        static Vector2 Point(int slot)
        {
            int seed = (slot * (2 * slot + 37) + 11) % Count;
            (double sine, double cosine) = Math.SinCos(seed * Math.PI * (3 - Math.Sqrt(5)));
            return new Vector2((float)cosine, (float)sine) * (float)Math.Pow((seed + 0.5) / Count, 0.65);
        }

        return
        [
            .. Enumerable.Range(0, Count).Select(slot => Point(slot % 8 * Groups + slot / 8)).Chunk(8).Select(group =>
                (Vector256.Create(group.Select(p => p.X).ToArray()), Vector256.Create(group.Select(p => p.Y).ToArray()))),
        ];
    }

    /// <summary>The turn that points the pattern at the centroid of brightness.</summary>
    private static Matrix3x2 TowardsIntensityCentroid(PaddedImage image, in Matrix3x2 warp)
    {
        Vector256<float> sumX = default, sumY = default;
        foreach ((Vector256<float> x, Vector256<float> y) in Pattern)
        {
            Vector256<float> excess = image.Sample(warp, x, y) - image.Sample(warp, -x, -y);
            sumX += excess * x;
            sumY += excess * y;
        }

        return Matrix3x2.CreateRotation(MathF.Atan2(Vector256.Sum(sumY), Vector256.Sum(sumX)));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Descriptor Compare(PaddedImage image, in Matrix3x2 warp)
    {
        Span<Vector256<float>> samples = stackalloc Vector256<float>[Groups];
        Span<byte> bits = stackalloc byte[2 * Groups];
        for (int i = 0; i < Groups; i++)
        {
            samples[i] = image.Sample(warp, Pattern[i].X, Pattern[i].Y);
        }

        // Neighbouring bytes share no sample, so that short runs of bits make good keys for an index.
        for (int i = 0; i < Groups; i++)
        {
            int first = 5 * i % Groups;
            bits[i] = (byte)Vector256.LessThan(samples[first], samples[(first + 1) % Groups]).ExtractMostSignificantBits();
            bits[Groups + i] = (byte)Vector256.LessThan(samples[first], samples[(first + 7) % Groups]).ExtractMostSignificantBits();
        }

        return MemoryMarshal.Read<Descriptor>(bits);
    }
}
