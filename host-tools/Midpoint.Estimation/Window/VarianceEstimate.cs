namespace Midpoint.Estimation.Window;

/// <summary>The part of a fit's residuals that is due to one source of noise.</summary>
/// <param name="Squares">Their whitened sum of squares.</param>
/// <param name="Redundancy">What that sum would be on average, were the assumed noise right.</param>
internal readonly record struct ResidualShare(double Squares, double Redundancy)
{
    public static ResidualShare operator +(ResidualShare a, ResidualShare b) =>
        new(a.Squares + b.Squares, a.Redundancy + b.Redundancy);

    public static ResidualShare operator -(ResidualShare a, ResidualShare b) =>
        new(a.Squares - b.Squares, a.Redundancy - b.Redundancy);
}

/// <summary>
/// Learns a standard deviation from residuals by variance component estimation: the assumed variance times squares over
/// redundancy, whose fixed point is the restricted maximum likelihood. Old evidence fades. See Förstner, "Ein Verfahren
/// zur Schätzung von Varianz- und Kovarianzkomponenten", 1979.
/// </summary>
/// <param name="sigma">The value to start from.</param>
/// <param name="trust">How many degrees of freedom that value is worth.</param>
/// <param name="memory">How many degrees of freedom are remembered at most.</param>
internal struct VarianceEstimate(double sigma, double trust, double memory)
{
    /// <summary>No one residual counts as more than four standard deviations.</summary>
    public const double MostSquaredSigmas = 16;

    private double _variance = sigma * sigma, _weight = trust;

    /// <summary>The degrees of freedom that the estimate now rests on.</summary>
    public readonly double Evidence => _weight;

    /// <returns>The new standard deviation.</returns>
    public double Add(double assumedSigma, in ResidualShare share)
    {
        if (share.Redundancy > 0 && share.Squares >= 0)
        {
            double squares = Math.Min(share.Squares, MostSquaredSigmas * share.Redundancy);
            _variance = (_variance * _weight + assumedSigma * assumedSigma * squares) / (_weight + share.Redundancy);
            _weight = Math.Min(_weight + share.Redundancy / 2, memory);
        }

        return Math.Sqrt(_variance);
    }
}
