namespace Midpoint.Optimization;

/// <summary>Steps that solve (H + μD)x = −g, where D is the identity or, for the scaled strategy, the diagonal of H.</summary>
/// <remarks>
/// Madsen, Nielsen and Tingleff, "Methods for Non-Linear Least Squares Problems", 2004, section 3.2. The scaled strategy is that of
/// Gavin, "The Levenberg-Marquardt Algorithm for Nonlinear Least Squares Curve-Fitting Problems".
/// </remarks>
internal sealed class LevenbergMarquardt : ITrustRegion
{
    private const double ScaledLimit = 1e7, ScaledDecrease = 9, ScaledIncrease = 11;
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

    public void Update(double gainRatio)
    {
        Damping = _strategy switch
        {
            DampingStrategy.Marquardt =>
                gainRatio > ITrustRegion.GoodGain ? Damping / 3 : gainRatio >= ITrustRegion.PoorGain ? Damping : Damping * 2,
            DampingStrategy.Scaled =>
                Math.Clamp(gainRatio > 0 ? Damping / ScaledDecrease : Damping * ScaledIncrease, 1 / ScaledLimit, ScaledLimit),
            _ => Damping * (gainRatio > 0 ? Math.Max(1.0 / 3, 1 - Math.Pow(2 * gainRatio - 1, 3)) : _growth),
        };
        _growth = gainRatio > 0 ? 2 : 2 * _growth;
    }
}
