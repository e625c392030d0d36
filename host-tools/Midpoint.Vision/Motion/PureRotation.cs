using Midpoint.Geometry;

namespace Midpoint.Vision;

/// <summary>The turn that best explains some bearings if the camera did not move, by least absolute errors.</summary>
/// <remarks>By iteratively reweighted least squares (IRLS).</remarks>
internal static class PureRotation
{
    /// <param name="noise">Errors well under this angle, in radians, count by their squares.</param>
    /// <param name="damping">Holds the guess where the pairs say nothing.</param>
    public static Rotation Fit(ReadOnlySpan<BearingPair> pairs, Rotation guess, double noise, int iterations, double damping)
    {
        for (int iteration = 0; iteration < iterations; iteration++)
        {
            Matrix3D turn = guess.ToMatrix(), information = Matrix3D.Identity * damping;
            Vector3D gradient = default;
            foreach (BearingPair pair in pairs)
            {
                Vector3D second = turn * pair.Second, error = second.Cross(pair.First);
                double weight = 1 / (noise + error.Length);
                information += (Matrix3D.Identity - Matrix3D.Outer(second, second)) * weight;
                gradient += error * weight;
            }

            guess = Rotation.Exp(information.Inverse() * gradient) * guess;
        }

        return guess;
    }
}
