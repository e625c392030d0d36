using Midpoint.Geometry.Dense;

namespace Midpoint.Estimation.Window;

/// <summary>How good a stated calibration may be.</summary>
/// <param name="Scale">The prior's standard deviations, as a multiple of the usual ones.</param>
/// <param name="Margin">
/// The logarithm of how much more likely the data must be under it than under the first grade. Real errors are less independent
/// than the model has them, and make up some evidence for any change, so this is far more than the odds alone would ask.
/// </param>
internal readonly record struct Grade(double Scale, double Margin = 0);

/// <summary>
/// Unknowns that are well or badly stated together, and the grade of their prior. It is the one under which the data so far are
/// most likely: the evidence framework of MacKay, "Bayesian Interpolation", 1992.
/// </summary>
/// <param name="grades">From the narrowest, which is started with.</param>
internal sealed class GradedGroup(Range unknowns, Grade[] grades)
{
    /// <summary>The present grade needs only this share of its margin, so that it does not come and go.</summary>
    private const double Hysteresis = 0.5;

    private readonly DenseMatrix _work = new();

    /// <summary>
    /// The present grade; the best; and the narrowest that is allowed, since an earlier window has ruled the others out.
    /// </summary>
    private int _present, _best, _floor;

    public Range Unknowns => unknowns;

    public double Scale => grades[_present].Scale;

    /// <summary>Rules out all narrower grades.</summary>
    public void Keep() => _floor = _present;

    public void Revert() => _present = _floor;

    public void Regrade() => _present = _best;

    /// <param name="offsets">Of the whole block's posterior mean from the prior's; likewise the posterior covariance.</param>
    /// <param name="sigmas">The present prior's.</param>
    /// <returns>What the best grade gains over the present one.</returns>
    public double Assess(ReadOnlySpan<double> offsets, ReadOnlySpan<double> covariance, ReadOnlySpan<double> sigmas)
    {
        double gain = 0, ownMargin = Hysteresis * grades[_present].Margin;
        _best = _present;
        for (int grade = _floor; grade < grades.Length; grade++)
        {
            double score = grade == _present ? 0
                : LogEvidence(grades[grade].Scale / Scale, offsets, covariance, sigmas) - grades[grade].Margin + ownMargin;
            (_best, gain) = score > gain ? (grade, score) : (_best, gain);
        }

        return gain;
    }

    /// <summary>
    /// By how much the data would be more likely were the prior some ratio wider. In units of the present prior, with the
    /// posterior's mean μ and covariance S and with d = 1/ratio² − 1, the logarithm is
    /// −½ d μᵀ(I + dS)⁻¹μ − ½ log det(I + dS) − n log ratio.
    /// </summary>
    internal double LogEvidence(
        double ratio, ReadOnlySpan<double> offsets, ReadOnlySpan<double> covariance, ReadOnlySpan<double> sigmas)
    {
        var (first, count) = unknowns.GetOffsetAndLength(sigmas.Length);
        double change = 1 / (ratio * ratio) - 1, sum = -count * Math.Log(ratio);
        _work.Reset(count, count + 1);
        for (int i = 0; i < count; i++)
        {
            for (int j = i; j < count; j++)
            {
                double share = covariance[(first + i) * sigmas.Length + first + j] / (sigmas[first + i] * sigmas[first + j]);
                _work[i, j] = (i == j ? 1 : 0) + change * share;
            }

            _work[i, count] = offsets[first + i] / sigmas[first + i];
        }

        int rank = Cholesky.Factor(_work);
        for (int i = 0; i < count; i++)
        {
            sum -= 0.5 * change * _work[i, count] * _work[i, count] + Math.Log(_work[i, i]);
        }

        return rank == count ? sum : double.NegativeInfinity;
    }
}
