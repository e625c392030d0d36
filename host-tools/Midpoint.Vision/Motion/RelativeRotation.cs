using Midpoint.Geometry;
using Midpoint.Geometry.Dense;

namespace Midpoint.Vision;

/// <summary>The unit bearings of one point from two places.</summary>
public readonly record struct BearingPair(Vector3D First, Vector3D Second);

/// <summary>
/// Finds how a camera turned between two nearby frames from bearings alone, whether or not it also moved. The best pure
/// rotation is refined on the epipolar constraint from several directions of travel, since a sideways step and a turn
/// look alike and each start finds only the nearest minimum.
/// </summary>
public sealed class RelativeRotation
{
    private const int LeastPairs = 15, Iterations = 7;

    /// <summary>The robust loss starts this many times as wide as the noise, and halves with each iteration.</summary>
    private const int FirstScale = 16;

    /// <summary>Keeps the distance finite for a point at the epipole.</summary>
    private const double EpipoleGuard = 1e-4;

    private const double TravelDamping = 4;
    private readonly DenseMatrix _rows = new(), _normal = new();

    /// <summary>False when the pairs are too few.</summary>
    /// <param name="noise">About the angle of one pixel, in radians. Larger misfits count for less.</param>
    public bool TryEstimate(ReadOnlySpan<BearingPair> pairs, double noise, out Rotation firstFromSecond)
    {
        firstFromSecond = Rotation.Identity;
        if (pairs.Length < LeastPairs)
        {
            return false;
        }

        Rotation pure = PureRotation.Fit(pairs, Rotation.Identity, noise, Iterations, damping: 1e-9);
        double best = double.MaxValue;
        foreach (Vector3D start in (ReadOnlySpan<Vector3D>)[Vector3D.UnitX, Vector3D.UnitY, Vector3D.UnitZ])
        {
            (Rotation rotation, Vector3D travel) = (pure, start);
            for (int iteration = 0; iteration < Iterations; iteration++)
            {
                Refine(pairs, noise * Math.Max(1, FirstScale >> iteration), ref rotation, ref travel);
            }

            double cost = Cost(pairs, noise, rotation, travel);
            if (cost < best)
            {
                (best, firstFromSecond) = (cost, rotation);
            }
        }

        return best < double.MaxValue;
    }

    /// <summary>The Sampson distance from the epipolar plane, and the length that it was divided by.</summary>
    /// <remarks>
    /// Hartley and Zisserman, "Multiple View Geometry in Computer Vision", 2nd edition, section 11.4.3, here on the unit sphere.
    /// </remarks>
    private static double SampsonDistance(Vector3D first, Vector3D second, Vector3D travel, out double length)
    {
        Vector3D normal = travel.Cross(first);
        length = Math.Sqrt(normal.SquaredLength + travel.Cross(second).SquaredLength + EpipoleGuard);
        return normal.Dot(second) / length;
    }

    /// <summary>
    /// A truncated cost, for the better sign of travel, in which a point behind the cameras counts as one at infinity.
    /// </summary>
    /// <remarks>That is the cheirality test.</remarks>
    private static double Cost(ReadOnlySpan<BearingPair> pairs, double noise, in Rotation rotation, Vector3D travel)
    {
        Matrix3D turn = rotation.ToMatrix();
        double forwards = 0, backwards = 0, limit = 4 * noise * noise;
        foreach (BearingPair pair in pairs)
        {
            Vector3D second = turn * pair.Second, flow = second - pair.First;
            double misfit = SampsonDistance(pair.First, second, travel, out _);
            double ahead = Math.Min(limit, misfit * misfit), behind = Math.Min(limit, flow.SquaredLength / 2);
            forwards += flow.Dot(travel) < 0 ? ahead : behind;
            backwards += flow.Dot(travel) < 0 ? behind : ahead;
        }

        return Math.Min(forwards, backwards);
    }

    /// <summary>One reweighted Gauss-Newton step in the rotation and the direction of travel.</summary>
    private void Refine(ReadOnlySpan<BearingPair> pairs, double noise, ref Rotation rotation, ref Vector3D travel)
    {
        Matrix3D turn = rotation.ToMatrix();
        Vector3D across = travel.AnyPerpendicular(), up = travel.Cross(across);
        _rows.Reset(pairs.Length, 6);
        for (int i = 0; i < pairs.Length; i++)
        {
            Vector3D first = pairs[i].First, second = turn * pairs[i].Second;
            double misfit = SampsonDistance(first, second, travel, out double length),
                weight = 1 / Math.Sqrt(noise * noise + misfit * misfit);
            Vector3D byTravel = first.Cross(second) + (first * first.Dot(travel) + second * second.Dot(travel)) * (misfit / length);
            Span<double> row = _rows.Row(i);
            (second.Cross(travel.Cross(first)) * (weight / length)).Write(row);
            (row[3], row[4], row[5]) =
                (byTravel.Dot(across) * weight / length, byTravel.Dot(up) * weight / length, misfit * weight);
        }

        DenseKernels.Gram(_rows, _normal);

        // With no parallax the direction of travel is free: damping keeps it from spinning.
        _normal[3, 3] += TravelDamping;
        _normal[4, 4] += TravelDamping;
        Cholesky.Factor(_normal);
        Span<double> step = [-_normal[0, 5], -_normal[1, 5], -_normal[2, 5], -_normal[3, 5], -_normal[4, 5]];
        Cholesky.SolveUpper(_normal, step);
        rotation = Rotation.Exp(Vector3D.Read(step)) * rotation;
        travel = (travel + across * step[3] + up * step[4]).Normalized();
    }
}
