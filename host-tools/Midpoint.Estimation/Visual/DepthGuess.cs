using Midpoint.Geometry;

namespace Midpoint.Estimation.Visual;

/// <summary>
/// The prior that holds a landmark without parallax at its guessed depth, so that it still tells of turns and of small
/// moves. It is on the inverse distance from the first view: one from the origin would pin that view in the world.
/// </summary>
internal static class DepthGuess
{
    /// <summary>
    /// The guess has faded out when the parallax reaches three standard deviations, so it does not pull on the scale.
    /// </summary>
    private const double SquaredParallaxLimit = 9;

    /// <summary>
    /// At rest the guess counts this many times over, or the window would invent a baseline to fit depths to the noise.
    /// </summary>
    private const double TrustAtRest = 100;

    /// <param name="trust">When given, the guess counts this many times over whatever the parallax, and so holds the scale.</param>
    public static double Weight(Landmark landmark, double? trust)
    {
        bool isStill = landmark.Observations[0].View.State.IsStill && landmark.Observations[^1].View.State.IsStill;
        double squaredParallax = landmark.InverseDepth * landmark.InverseDepth * landmark.DepthInformation;
        double share = trust ?? Math.Max(1 - squaredParallax / SquaredParallaxLimit, 0) * (isStill ? TrustAtRest : 1);
        return share / (landmark.GuessSigma * landmark.GuessSigma);
    }

    public static double Residual(Landmark landmark) =>
        landmark.InverseDepth / landmark.RayFrom(landmark.Observations[0].View.Centre).Length - landmark.GuessedInverseDepth;

    /// <summary>By the landmark's three unknowns, and by the first view's centre.</summary>
    public static (Vector3D ByLandmark, Vector3D ByCentre) Jacobians(Landmark landmark)
    {
        Vector3D centre = landmark.Observations[0].View.FirstCentre, ray = landmark.RayFrom(centre);
        double inverse = 1 / ray.Length;
        Vector3D byRay = ray * (-landmark.InverseDepth * inverse * inverse * inverse);
        ref LandmarkFactorization factor = ref landmark.Factorization;
        return (new Vector3D(byRay.Dot(factor.First), byRay.Dot(factor.Second), inverse + byRay.Dot(landmark.Origin - centre)),
            byRay * -landmark.InverseDepth);
    }
}
