using Midpoint.Optimization;

namespace Midpoint.Estimation.Window;

/// <summary>
/// A block of calibration that the window estimates, and its prior. One prior cannot serve all rigs: a wide one throws a
/// laboratory's calibration away, and a narrow one holds a guess for good. So a group of unknowns may have several grades of prior,
/// of which the data choose. The prior touches no state, so it never leaves the window and can be changed at any time.
/// </summary>
internal sealed class CalibrationBlock
{
    /// <summary>An unknown that the data alone give to this share of its usual prior has been revealed.</summary>
    private const double RevealedShare = 0.7;

    private readonly double[] _usualSigmas, _sigmas, _offsets, _covariance;
    private readonly GradedGroup[] _groups;
    private readonly PriorFactor _prior;

    /// <summary>
    /// The values to go back to, those of the last <see cref="Checkpoint"/>, and those on which graded priors centre.
    /// </summary>
    private readonly double[] _fallback, _candidate, _proven;
    private bool _hasCandidate;

    /// <param name="block">With its stated values.</param>
    /// <param name="groups">None for a prior that is always the usual one.</param>
    public CalibrationBlock(ParameterBlock block, bool isEstimated, double[] usualSigmas, params GradedGroup[] groups)
    {
        int size = usualSigmas.Length;
        (Block, IsEstimated, _usualSigmas, _groups) = (block, isEstimated, usualSigmas, groups);
        (_sigmas, _offsets, _covariance) = (new double[size], new double[size], new double[size * size]);
        Stated = block.Values.ToArray();
        (_fallback, _candidate, _proven) = ([.. Stated], [.. Stated], [.. Stated]);
        (block.UsesFirstEstimate, block.IsConstant, block.ComesLast) = (false, !isEstimated, true);
        _prior = new PriorFactor(block, new Whitening(size));
        Revert();
    }

    public ParameterBlock Block { get; }

    public bool IsEstimated { get; }

    /// <summary>Whether something outside the window corrects it, so that each window's prior is around its first values.</summary>
    public bool FollowsCorrections { get; init; }

    public double[] Stated { get; }

    /// <summary>The values with which the present window began, or that it has since proven.</summary>
    public ReadOnlySpan<double> Fallback => _fallback;

    /// <summary>The standard deviation of an unknown at the last <see cref="Assess"/>.</summary>
    public double Sigma(int index) => Math.Sqrt(_covariance[index * (_sigmas.Length + 1)]);

    public bool IsRevealed(int index)
    {
        double ofData = 1 / Math.Pow(Sigma(index), 2) - 1 / Math.Pow(_sigmas[index], 2);
        return ofData * Math.Pow(RevealedShare * _usualSigmas[index], 2) > 1;
    }

    /// <summary>
    /// Adds the block to a new problem. Its prior is not moved to what a young window has found: the new one takes in the same
    /// frames again, and they would vouch for it.
    /// </summary>
    public void Join(Problem problem)
    {
        Block.Values.CopyTo(_fallback);
        (FollowsCorrections ? _fallback : _proven).CopyTo(_prior.Mean);
        Array.ForEach(_groups, static group => group.Keep());
        _hasCandidate = false;
        Hold(false);
        problem.Add(_prior);
    }

    /// <summary>The window has run well since the last call, so the values of that time are kept even if it diverges.</summary>
    public void Checkpoint()
    {
        if (_hasCandidate)
        {
            _candidate.CopyTo(_fallback, 0);
            _candidate.CopyTo(_proven, 0);
            Array.ForEach(_groups, static group => group.Keep());
        }

        Block.Values.CopyTo(_candidate);
        _hasCandidate = true;
    }

    /// <summary>Takes back what the last problem did to it and did not prove.</summary>
    public void Revert()
    {
        _fallback.CopyTo(Block.Values);
        Array.ForEach(_groups, static group => group.Revert());
        Reweigh();
        Array.Clear(_covariance);
        for (int i = 0; i < _sigmas.Length; i++)
        {
            _covariance[i * (_sigmas.Length + 1)] = _sigmas[i] * _sigmas[i];
        }
    }

    public void Hold(bool isHeld) => Block.IsConstant = isHeld || !IsEstimated;

    /// <summary>After a solve: reads the block's covariance, and finds each group's most likely grade.</summary>
    /// <returns>What taking those grades would gain, as a logarithm of likelihood; zero if they are the present ones.</returns>
    public double Assess(Posterior posterior)
    {
        if (Block.IsConstant)
        {
            return 0;
        }

        posterior.Covariance([Block], _covariance);
        Block.Manifold.Minus(Block.Values, _prior.Mean, _offsets);
        double gain = 0;
        foreach (GradedGroup group in _groups)
        {
            gain += group.Assess(_offsets, _covariance, _sigmas);
        }

        return gain;
    }

    /// <summary>Takes the grades that <see cref="Assess"/> found.</summary>
    public void Regrade()
    {
        Array.ForEach(_groups, static group => group.Regrade());
        Reweigh();
    }

    private void Reweigh()
    {
        _usualSigmas.CopyTo(_sigmas, 0);
        foreach (GradedGroup group in _groups)
        {
            foreach (ref double sigma in _sigmas.AsSpan(group.Unknowns))
            {
                sigma *= group.Scale;
            }
        }

        _prior.Whitening!.SetSigmas(_sigmas);
    }
}
