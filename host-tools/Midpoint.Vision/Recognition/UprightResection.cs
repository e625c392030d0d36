using Midpoint.Geometry;

namespace Midpoint.Vision;

/// <summary>A camera's pose from known points, when both frames know which way is up: two sightings fix yaw and position.</summary>
/// <remarks>
/// Perspective-n-point (PnP) with a known vertical: Kukelova, Bujnak and Pajdla, "Closed-Form Solutions to Minimal Absolute Pose
/// Problems with Known Vertical Direction", 2010. The search is RANSAC: Fischler and Bolles, "Random Sample Consensus", 1981.
/// </remarks>
internal static class UprightResection
{
    private const int Trials = 200, Refinements = 4;

    /// <summary>In variances.</summary>
    private const double SquaredCauchyScale = 4;

    /// <summary>The pose that the most sightings agree with, from a fixed sequence of pairs. Gives their number.</summary>
    /// <param name="sightings">Points in a frame with z up, and bearings in the camera's frame.</param>
    /// <param name="levelFromCamera">The camera's attitude in any frame with z up.</param>
    /// <param name="limit">The angle within which a sighting agrees.</param>
    public static int Search(
        ReadOnlySpan<PointSighting> sightings, in Rotation levelFromCamera, double limit, out Pose pointsFromCamera)
    {
        pointsFromCamera = Pose.Identity;
        Span<Pose> solutions = stackalloc Pose[2];
        int best = 0, count = sightings.Length;
        uint state = 1;
        int Next()
        {
            // A linear congruential generator, whose top bits choose the sighting.
            state = state * 747796405 + 2891336453;
            return (int)((ulong)state * (uint)count >> 32);
        }

        // With a share s of good sightings, 7 / s² trials miss every good pair about once in a thousand searches.
        for (int trial = 0; trial < Trials && count > 1 && (long)trial * best * best < 7L * count * count; trial++)
        {
            foreach (Pose pose in solutions[..Solve(sightings[Next()], sightings[Next()], levelFromCamera, solutions)])
            {
                int inliers = 0;
                Matrix3D turn = pose.Rotation.Inverse().ToMatrix();
                foreach (PointSighting sighting in sightings)
                {
                    inliers += Agrees(turn * (sighting.Point - pose.Position), sighting.Bearing, limit) ? 1 : 0;
                }

                (best, pointsFromCamera) = inliers > best ? (inliers, pose) : (best, pointsFromCamera);
            }
        }

        return best;
    }

    /// <summary>Whether a point in the camera's frame lies within a small angle of a bearing.</summary>
    public static bool Agrees(Vector3D point, Vector3D bearing, double limit) =>
        point.Dot(bearing) is > 0 and double along && point.SquaredLength < along * along * (1 + limit * limit);

    /// <summary>The up to two poses that fit two sightings exactly.</summary>
    public static int Solve(in PointSighting a, in PointSighting b, in Rotation levelFromCamera, Span<Pose> solutions)
    {
        // Yaw changes neither the height nor the length of d₁r₁ − d₂r₂.
        // In the two depths, the first is a line and the second a conic.
        Vector3D first = levelFromCamera * a.Bearing, second = levelFromCamera * b.Bearing, between = a.Point - b.Point;
        double scale = between.Z / (first.Z * first.Z + second.Z * second.Z);
        Vector3D origin = (first * first.Z + second * second.Z) * scale, along = first * second.Z - second * first.Z;
        double half = origin.Dot(along);
        double root = Math.Sqrt(half * half - along.SquaredLength * (origin.SquaredLength - between.SquaredLength));
        int count = 0;
        foreach (double step in (ReadOnlySpan<double>)[(root - half) / along.SquaredLength, (-root - half) / along.SquaredLength])
        {
            double depth = first.Z * scale + second.Z * step;
            if (depth > 0 && first.Z * step - second.Z * scale > 0)
            {
                Vector3D seen = origin + along * step;
                Rotation yaw =
                    Rotation.Exp(Vector3D.UnitZ * Math.Atan2(seen.Cross(between).Z, seen.X * between.X + seen.Y * between.Y));
                solutions[count++] = new Pose(yaw * levelFromCamera, a.Point - yaw * (first * depth));
            }
        }

        return count;
    }

    /// <summary>Refines all six degrees of freedom under a Cauchy loss, and gives the covariance of the position.</summary>
    /// <param name="noise">The standard deviation of a bearing on each axis.</param>
    public static Matrix3D Refine(ReadOnlySpan<PointSighting> sightings, double noise, ref Pose pointsFromCamera)
    {
        Matrix3D covariance = default;
        for (int iteration = 0; iteration < Refinements; iteration++)
        {
            // Steps are in the points' frame.
            Matrix3D turnTurn = Matrix3D.Identity, turnShift = default, shiftShift = Matrix3D.Identity * 1e-6;
            Vector3D turnGradient = default, shiftGradient = default;
            foreach (PointSighting sighting in sightings)
            {
                Vector3D offset = sighting.Point - pointsFromCamera.Position, ray = offset.Normalized();
                (Vector3D first, Vector3D second) = sighting.WhitenedAxes(pointsFromCamera, noise);
                (first, second) = (pointsFromCamera.Rotation * first, pointsFromCamera.Rotation * second);
                double weight =
                    1 / (1 + (first.Dot(ray) * first.Dot(ray) + second.Dot(ray) * second.Dot(ray)) / SquaredCauchyScale);
                foreach (Vector3D axis in (ReadOnlySpan<Vector3D>)[first, second])
                {
                    Vector3D byTurn = ray.Cross(axis), byShift = axis / offset.Length;
                    turnTurn += Matrix3D.Outer(byTurn * weight, byTurn);
                    turnShift += Matrix3D.Outer(byTurn * weight, byShift);
                    shiftShift += Matrix3D.Outer(byShift * weight, byShift);
                    turnGradient += byTurn * (weight * axis.Dot(ray));
                    shiftGradient += byShift * (weight * axis.Dot(ray));
                }
            }

            Matrix3D inverse = turnTurn.Inverse(), coupling = turnShift.Transposed() * inverse;
            covariance = (shiftShift - coupling * turnShift).Inverse();
            Vector3D shift = covariance * (shiftGradient - coupling * turnGradient);
            Vector3D turn = inverse * (turnGradient - turnShift * shift);
            if (!shift.IsFinite || !turn.IsFinite)
            {
                return Matrix3D.Identity * double.PositiveInfinity;
            }

            pointsFromCamera = new Pose(Rotation.Exp(turn) * pointsFromCamera.Rotation, pointsFromCamera.Position + shift);
        }

        return covariance;
    }
}
