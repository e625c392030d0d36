using System.Runtime.Intrinsics;
using Midpoint.Estimation.Window;
using Midpoint.Geometry;

namespace Midpoint.Estimation.Visual;

/// <summary>Places a landmark from its observations and the views as they are.</summary>
internal static class Triangulation
{
    /// <summary>
    /// Takes the direction from the first observation. Every other one is then linear in the inverse depth, which is found
    /// by least squares; the guess holds it where there is no baseline.
    /// </summary>
    public static void Place(Landmark landmark, double pixelNoise)
    {
        Span<Observation> observations = landmark.Observations;
        CameraView host = observations[0].View;
        landmark.Origin = host.Centre + host.WorldFromCamera * host.ReadoutTravel * observations[0].Row;
        landmark.Direction = host.WorldFromCamera * observations[0].Bearing;
        double information = 0, pull = 0, weight = 0.5 / (pixelNoise * pixelNoise);
        foreach (ref Observation observation in observations[1..])
        {
            CameraView view = observation.View;
            Vector3D far = view.WorldFromCamera.TransposeTimes(landmark.Direction);
            Vector3D baseline =
                view.WorldFromCamera.TransposeTimes(landmark.Origin - view.Centre) - view.ReadoutTravel * observation.Row;
            Vector128<double> slope = observation.Lens.Dot(baseline);
            information += weight * Vector128.Dot(slope, slope);
            pull -= weight * Vector128.Dot(slope, observation.Lens.Dot(far));
        }

        double guess = 1 / (landmark.GuessSigma * landmark.GuessSigma);
        landmark.InverseDepth =
            Math.Clamp((pull + guess * landmark.GuessedInverseDepth) / (information + guess), 0, Landmark.NearestInverseDepth);
    }
}
