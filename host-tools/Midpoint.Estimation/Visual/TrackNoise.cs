using System.Runtime.CompilerServices;
using Midpoint.Estimation.Window;
using Midpoint.Geometry;

namespace Midpoint.Estimation.Visual;

/// <summary>The error of a track: white noise, plus a random walk as the patch slides over the surface.</summary>
/// <param name="white">The value to start from; likewise the drift.</param>
internal sealed class TrackNoise(double white, double drift, bool adapts)
{
    public const double WearPerSecond = 0.3, WearPerParallax = 6;

    private const double Memory = 6000, Trust = 60;
    private const double LeastWhite = 0.15, LeastDrift = 0.03;

    private readonly double _leastWhite = Math.Min(LeastWhite, white);
    private readonly double _mostWhite = 4 * Math.Max(white, 0.5), _mostDrift = 10 * Math.Max(drift, 0.5);
    private VarianceEstimate _white = new(white, Trust, Memory), _drift = new(drift, Trust / 3, Memory / 6);
    private double _whiteSigma = white, _driftSigma = drift;

    /// <summary>In pixels.</summary>
    public double White => _whiteSigma * Inflation;

    /// <summary>In pixels per square root of <see cref="Wear"/>.</summary>
    public double Drift => _driftSigma * Inflation;

    /// <summary>Multiplies both, while the poses are still far off.</summary>
    public double Inflation { get; set; } = 1;

    /// <summary>
    /// The clock of the random walk. A patch slides mostly as the view of it changes, so the clock runs with parallax and
    /// only slowly with time. In a usual indoor flight it gains about one a second.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Wear(CameraView earlier, CameraView later, double inverseDepth) =>
        WearPerSecond * Nanoseconds.ToSeconds(later.State.TimeNs - earlier.State.TimeNs)
        + WearPerParallax * (later.Travel - earlier.Travel) * inverseDepth;

    /// <summary>The variance, on each axis, of the residuals of a track with some wear.</summary>
    public double ResidualVariance(double wear) => White * White + Drift * Drift * wear / 3;

    /// <summary>Learns from landmarks that have been fitted for the last time.</summary>
    public void Learn(in ResidualShare ofWhite, in ResidualShare ofDrift)
    {
        if (adapts)
        {
            _whiteSigma = Math.Clamp(_white.Add(White, ofWhite), _leastWhite, _mostWhite);
            _driftSigma = Math.Clamp(_drift.Add(Drift, ofDrift), LeastDrift, _mostDrift);
        }
    }
}
