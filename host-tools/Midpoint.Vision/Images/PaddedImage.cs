using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Midpoint.Vision;

/// <summary>Grey pixels inside a margin that repeats the edge, so that vector loads near the edge need no checks.</summary>
internal sealed unsafe class PaddedImage
{
    /// <summary>How far outside the image a pixel may be read.</summary>
    public const int Margin = 32;

    /// <summary>Room after each row for a whole vector's overshoot.</summary>
    private const int Slack = 128;

    private readonly byte[] _storage;

    public PaddedImage(int width, int height)
    {
        (Width, Height) = (width, height);
        Stride = (Margin + width + Slack + 63) & -64;
        _storage = GC.AllocateArray<byte>(Stride * (height + 2 * Margin + 1), pinned: true);
    }

    public int Width { get; }

    public int Height { get; }

    public int Stride { get; }

    /// <summary>Whether an image of the same size has the same pixels.</summary>
    public bool IsSameAs(PaddedImage other)
    {
        int y = 0;
        while (y < Height && new ReadOnlySpan<byte>(Row(y), Width).SequenceEqual(new ReadOnlySpan<byte>(other.Row(y), Width)))
        {
            y++;
        }

        return y == Height;
    }

    /// <summary>Eight neighbouring pixels.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<float> Load(byte* pixels) => Vector256.ConvertToSingle(Avx2.IsSupported
        ? Avx2.ConvertToVector256Int32(pixels)
        : Widen(Vector128.WidenLower(Vector128.CreateScalar(Unsafe.ReadUnaligned<ulong>(pixels)).AsByte())));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public byte* Row(int y) =>
        (byte*)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(_storage)) + (y + Margin) * Stride + Margin;

    /// <summary>Whether a position is at least <paramref name="inset"/> inside the image. False for NaN.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Contains(Vector2 position, float inset) =>
        position.X >= inset && position.Y >= inset && position.X <= Width - 1 - inset && position.Y <= Height - 1 - inset;

    /// <summary>Whether <see cref="Sample"/> may be given warped offsets of up to <paramref name="radius"/> on each axis.</summary>
    public bool CanSample(in Matrix3x2 warp, float radius) => Contains(
        warp.Translation,
        radius * Math.Max(Math.Abs(warp.M11) + Math.Abs(warp.M21), Math.Abs(warp.M12) + Math.Abs(warp.M22)) + 2 - Margin);

    /// <summary>Bilinear samples at eight warped offsets. The caller has checked <see cref="CanSample"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector256<float> Sample(in Matrix3x2 warp, Vector256<float> offsetX, Vector256<float> offsetY)
    {
        Vector256<float> x = offsetX * warp.M11 + offsetY * warp.M21 + Vector256.Create(warp.M31);
        Vector256<float> y = offsetX * warp.M12 + offsetY * warp.M22 + Vector256.Create(warp.M32);
        Vector256<float> left = Vector256.Floor(x), top = Vector256.Floor(y), across = x - left;
        Vector256<int> index = Vector256.ConvertToInt32Native(top) * Stride + Vector256.ConvertToInt32Native(left);
        byte* origin = Row(0);
        Vector256<float> upper = Blend(Gather(origin, index), across), lower = Blend(Gather(origin + Stride, index), across);
        return upper + (lower - upper) * (y - top);
    }

    /// <summary>Fills the margin from the edge.</summary>
    public void RepeatEdges()
    {
        for (int y = 0; y < Height; y++)
        {
            byte* row = Row(y);
            Vector256.Create(row[0]).Store(row - Margin);
            Vector256.Create(row[Width - 1]).Store(row + Width);
        }

        for (int y = 1; y <= Margin; y++)
        {
            Unsafe.CopyBlock(Row(-y) - Margin, Row(0) - Margin, (uint)Stride);
            Unsafe.CopyBlock(Row(Height - 1 + y) - Margin, Row(Height - 1) - Margin, (uint)Stride);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<int> Widen(Vector128<ushort> values) =>
        Vector256.Create(Vector128.WidenLower(values), Vector128.WidenUpper(values)).AsInt32();

    /// <summary>Each lane's low two bytes are a pixel and its right neighbour.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<int> Gather(byte* origin, Vector256<int> index) => Avx2.IsSupported
        ? Avx2.GatherVector256((int*)origin, index, 1)
        : Vector256.Create(Gather(origin, index.GetLower()), Gather(origin, index.GetUpper()));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<int> Gather(byte* origin, Vector128<int> index) => Vector128.Create(
        Unsafe.ReadUnaligned<int>(origin + index[0]), Unsafe.ReadUnaligned<int>(origin + index[1]),
        Unsafe.ReadUnaligned<int>(origin + index[2]), Unsafe.ReadUnaligned<int>(origin + index[3]));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Blend(Vector256<int> pairs, Vector256<float> fraction)
    {
        Vector256<float> left = Vector256.ConvertToSingle(pairs & Vector256.Create(0xFF));
        return left + (Vector256.ConvertToSingle((pairs >>> 8) & Vector256.Create(0xFF)) - left) * fraction;
    }
}
