namespace Midpoint.Estimation;

/// <summary>The error of a track: white noise, plus a random walk as the patch slides over the surface.</summary>
internal sealed class TrackNoise(EstimatorOptions options)
{
    private const double Memory = 6000, Trust = 60;
    private static readonly double LeastWhite = Tune.Get("MINW", 0.15), LeastDrift = Tune.Get("MIND", 0.03);

    private VarianceEstimate _white = new(options.PixelNoise, Trust, Memory), _drift = new(options.PixelDrift, Trust / 3, Memory / 6);

    private double _whiteSigma = options.PixelNoise, _driftSigma = options.PixelDrift;

    /// <summary>In pixels.</summary>
    public double White => _whiteSigma * Inflation;

    /// <summary>In pixels per √s.</summary>
    public double Drift => _driftSigma * Inflation;

    /// <summary>Multiplies both, while the poses are still far off.</summary>
    public double Inflation { get; set; } = 1;

    /// <summary>The variance, on each axis, of the residuals of a track that has lasted some seconds.</summary>
    public double ResidualVariance(double duration) => White * White + Drift * Drift * duration / 3;

    /// <summary>Learns from landmarks that have been fitted for the last time.</summary>
    public void Learn(in ResidualShare white, in ResidualShare drift)
    {
        if (options.AdaptNoise)
        {
            _whiteSigma = Math.Clamp(_white.Add(White, white), LeastWhite, 4 * Math.Max(options.PixelNoise, 0.5));
            _driftSigma = Math.Clamp(_drift.Add(Drift, drift), LeastDrift, 10 * Math.Max(options.PixelDrift, 0.5));
        }
    }
}
