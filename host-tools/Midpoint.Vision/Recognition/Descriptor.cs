using System.Numerics;
using System.Runtime.CompilerServices;
using Midpoint.Geometry;

namespace Midpoint.Vision;

/// <summary>256 comparisons of brightness around a point.</summary>
internal readonly record struct Descriptor(ulong A, ulong B, ulong C, ulong D)
{
    public const int Bits = 256;

    public ulong this[int word] => word switch { 0 => A, 1 => B, 2 => C, _ => D };

    /// <summary>The Hamming distance: how many of the comparisons differ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int DistanceTo(in Descriptor other) =>
        BitOperations.PopCount(A ^ other.A) + BitOperations.PopCount(B ^ other.B)
        + BitOperations.PopCount(C ^ other.C) + BitOperations.PopCount(D ^ other.D);
}

/// <summary>A described point of one image.</summary>
/// <param name="Point">In the camera's frame. Where its distance is not known, this is its unit bearing.</param>
internal readonly record struct Feature(Descriptor Descriptor, Vector3 Point)
{
    public Vector3D Position => new(Point.X, Point.Y, Point.Z);

    public static Feature At(Descriptor descriptor, Vector3D point) =>
        new(descriptor, new((float)point.X, (float)point.Y, (float)point.Z));
}
