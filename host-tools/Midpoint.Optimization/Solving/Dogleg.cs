using Midpoint.Geometry.Dense;

namespace Midpoint.Optimization;

/// <summary>
/// Powell's dogleg: from the minimum along the gradient towards the Gauss-Newton step, as far as the radius allows.
/// Lengths are weighted by the diagonal of H, so units do not matter. A rejected step needs no new factorisation.
/// </summary>
/// <remarks>Madsen, Nielsen and Tingleff, "Methods for Non-Linear Least Squares Problems", 2004, section 3.3.</remarks>
internal sealed class Dogleg : ITrustRegion
{
    private readonly DenseMatrix _vectors = new();
    private double _radius, _length;

    public double Damping => 1 / _radius;

    private Span<double> Newton => _vectors.Row(0);

    private Span<double> Cauchy => _vectors.Row(1);

    public void Begin(LinearSystem system, SolverOptions options) => _radius = options.InitialRadius;

    public void Propose(LinearSystem system, bool isRetry)
    {
        if (!isRetry)
        {
            FindNewtonAndCauchySteps(system);
        }

        double newton = WeightedDot(system, Newton, Newton), cauchy = WeightedDot(system, Cauchy, Cauchy);
        double limit = _radius * _radius;
        double ofNewton = 1, ofCauchy = 0;
        if (newton > limit && cauchy >= limit)
        {
            (ofNewton, ofCauchy) = (0, _radius / Math.Sqrt(cauchy));
        }
        else if (newton > limit)
        {
            double along = WeightedDot(system, Cauchy, Newton) - cauchy, leg = newton - cauchy - 2 * along;
            ofNewton = (Math.Sqrt(along * along + leg * (limit - cauchy)) - along) / leg;
            ofCauchy = 1 - ofNewton;
        }

        system.Step.Clear();
        DenseKernels.AddScaled(ofNewton, Newton, system.Step);
        DenseKernels.AddScaled(ofCauchy, Cauchy, system.Step);
        _length = Math.Min(_radius, Math.Sqrt(newton));
    }

    public void Update(double gainRatio) => _radius = gainRatio switch
    {
        > ITrustRegion.GoodGain => Math.Max(_radius, 3 * _length),
        >= ITrustRegion.PoorGain => _radius,
        _ => _length / 2,
    };

    private static double WeightedDot(LinearSystem system, ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double sum = 0;
        for (int i = 0; i < a.Length; i++)
        {
            sum += a[i] * system.Diagonal[i] * b[i];
        }

        return sum;
    }

    private void FindNewtonAndCauchySteps(LinearSystem system)
    {
        _vectors.Reset(2, system.Size);
        system.Solve();
        system.Step.CopyTo(Newton);
        Span<double> descent = system.Step;
        for (int i = 0; i < descent.Length; i++)
        {
            descent[i] = system.Diagonal[i] > 0 ? -system.Gradient[i] / system.Diagonal[i] : 0;
        }

        double curvature = system.Quadratic(descent);
        DenseKernels.AddScaled(curvature > 0 ? -DenseKernels.Dot(system.Gradient, descent) / curvature : 0, descent, Cauchy);
    }
}
