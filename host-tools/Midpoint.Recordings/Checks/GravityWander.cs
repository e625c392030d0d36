using Midpoint.Geometry;

namespace Midpoint.Recordings.Checks;

/// <summary>
/// Tests a gyroscope against its accelerometer. Turned into a fixed frame by the gyroscope, the mean specific force keeps
/// pointing up, apart from the vehicle's own acceleration. A wrong unit or sign makes it wander.
/// </summary>
internal static class GravityWander
{
    private const int BlocksPerSecond = 10, Window = 3 * BlocksPerSecond, MostWindows = 120;
    private const double BiasPrior = 0.05;

    /// <summary>
    /// The root mean square change of direction over two seconds, in radians: as it is, and once a constant bias is fitted.
    /// Both are NaN for a log of under a few seconds.
    /// </summary>
    /// <param name="gyroscopeMap">What is tried: it multiplies the gyroscope's readings.</param>
    public static (double Raw, double Unbiased) Measure(IReadOnlyList<ImuBlock> blocks, in Matrix3D gyroscopeMap)
    {
        Matrix3D normal = default;
        Vector3D gradient = default;
        double squares = 0;
        int count = 0;
        for (int start = 0; start + Window <= blocks.Count; start += Math.Max(BlocksPerSecond, blocks.Count / MostWindows))
        {
            if (Change(blocks, start, gyroscopeMap) is var (change, byBias))
            {
                normal += byBias.Transposed() * byBias;
                gradient += byBias.TransposeTimes(change);
                (squares, count) = (squares + change.SquaredLength, count + 1);
            }
        }

        double explained = gradient.Dot((normal + Matrix3D.Identity * (BiasPrior * count)).Inverse() * gradient);
        return count < 2
            ? (double.NaN, double.NaN)
            : (Math.Sqrt(squares / count), Math.Sqrt(Math.Max(0, squares - explained) / count));
    }

    /// <summary>
    /// The direction in a window's last second less that in its first, and its Jacobian by the bias. Null across a gap.
    /// </summary>
    private static (Vector3D Change, Matrix3D ByBias)? Change(IReadOnlyList<ImuBlock> blocks, int start, in Matrix3D gyroscopeMap)
    {
        Rotation attitude = Rotation.Identity;
        Matrix3D turnByBias = default, byBias = default;
        Vector3D change = default;
        double force = 0;
        for (int i = 0; i < Window; i++)
        {
            ImuBlock block = blocks[start + i];
            if (block.SpansGap)
            {
                return null;
            }

            Rotation half = Rotation.Exp(gyroscopeMap * block.Gyroscope * (block.Duration / 2));
            attitude *= half;
            turnByBias += attitude.ToMatrix() * block.Duration;
            Vector3D up = attitude * block.Accelerometer;
            int sign = i / BlocksPerSecond - 1;
            (change, byBias, force) = (change + up * sign, byBias + Matrix3D.Skew(up) * turnByBias * sign, force + up.Length / 3);
            attitude *= half;
        }

        return force > 0 ? (change / force, byBias * (1 / force)) : null;
    }
}
