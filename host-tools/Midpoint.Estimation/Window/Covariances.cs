using Midpoint.Geometry;

namespace Midpoint.Estimation.Window;

/// <summary>Reads joint covariances, which are square and stored row after row.</summary>
internal static class Covariances
{
    /// <summary>The 3x3 block that starts at a row and a column.</summary>
    public static Matrix3D Block(ReadOnlySpan<double> joint, int row, int column)
    {
        int size = (int)Math.Sqrt(joint.Length);
        return Matrix3D.Read(joint[(row * size + column)..], size);
    }
}
