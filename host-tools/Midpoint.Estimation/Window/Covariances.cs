using Midpoint.Geometry;
using Midpoint.Optimization;

namespace Midpoint.Estimation.Window;

/// <summary>Reads and makes joint covariances, which are square and stored row after row.</summary>
internal static class Covariances
{
    /// <summary>The 3x3 block that starts at a row and a column.</summary>
    public static Matrix3D Block(ReadOnlySpan<double> joint, int row, int column)
    {
        int size = (int)Math.Sqrt(joint.Length);
        return Matrix3D.Read(joint[(row * size + column)..], size);
    }

    /// <summary>The whitening of two independent vectors, one after the other, that have these covariances.</summary>
    public static Whitening Whiten(in Matrix3D first, in Matrix3D second)
    {
        const int Size = 6, Second = 3;
        Span<double> joint = stackalloc double[Size * Size];
        first.Write(joint, Size);
        second.Write(joint[(Second * Size + Second)..], Size);
        var whitening = new Whitening(Size);
        whitening.SetCovariance(joint);
        return whitening;
    }
}
