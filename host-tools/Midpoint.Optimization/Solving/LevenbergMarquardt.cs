namespace Midpoint.Optimization;

/// <summary>Steps that solve (H + μD)x = −g, where D is the identity or, for the scaled strategy, the diagonal of H.</summary>
internal sealed class LevenbergMarquardt : ITrustRegion
{
    private const double ScaledLimit = 1e7;
    private DampingStrategy _strategy;
    private double _growth;

    public double Damping { get; private set; }

    public void Begin(LinearSystem system, SolverOptions options)
    {
        double largest = double.Epsilon;
        foreach (double entry in system.Diagonal)
        {
            largest = Math.Max(largest, entry);
        }

        (_strategy, _growth) = (options.Damping, 2);
        Damping = _strategy == DampingStrategy.Scaled ? options.InitialDamping : options.InitialDamping * largest;
    }

    public void Propose(LinearSystem system, bool isRetry)
    {
        Span<double> damping = system.Damping, diagonal = system.Diagonal;
        for (int i = 0; i < damping.Length; i++)
        {
            damping[i] = _strategy == DampingStrategy.Scaled ? Damping * diagonal[i] : Damping;
        }

        system.Solve();
    }

    public void Update(double gain)
    {
        Damping = _strategy switch
        {
            DampingStrategy.Marquardt => gain > 0.75 ? Damping / 3 : gain >= 0.25 ? Damping : Damping * 2,
            DampingStrategy.Scaled => Math.Clamp(gain > 0 ? Damping / 9 : Damping * 11, 1 / ScaledLimit, ScaledLimit),
            _ => Damping * (gain > 0 ? Math.Max(1.0 / 3, 1 - Math.Pow(2 * gain - 1, 3)) : _growth),
        };
        _growth = gain > 0 ? 2 : 2 * _growth;
    }
}
