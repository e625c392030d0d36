using System.Runtime.CompilerServices;
using Midpoint.Geometry;

namespace Midpoint.Estimation;

/// <summary>The error of a track: white noise, plus a random walk as the patch slides over the surface.</summary>
internal sealed class TrackNoise(EstimatorOptions options)
{
    public const double WearPerSecond = 0.3, WearPerParallax = 6;

    private const double Memory = 6000, Trust = 60;
    private const double LeastWhite = 0.15, LeastDrift = 0.03;

    private VarianceEstimate _white = new(options.PixelNoise, Trust, Memory),
        _drift = new(options.PixelDrift, Trust / 3, Memory / 6);
    private double _whiteSigma = options.PixelNoise, _driftSigma = options.PixelDrift;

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
    public void Learn(in ResidualShare white, in ResidualShare drift)
    {
        if (options.AdaptNoise)
        {
            _whiteSigma = Math.Clamp(
                _white.Add(White, white), Math.Min(LeastWhite, options.PixelNoise), 4 * Math.Max(options.PixelNoise, 0.5));
            _driftSigma = Math.Clamp(_drift.Add(Drift, drift), LeastDrift, 10 * Math.Max(options.PixelDrift, 0.5));
        }
    }
}
