namespace Midpoint.Estimation.Aiding;

/// <summary>A sensor's noise as a multiple of its stated or default figure, learnt from the residuals.</summary>
/// <param name="isStated">A stated figure is the least that is believed; a default may turn out to be too large.</param>
internal sealed class LearntNoise(bool isStated)
{
    private static readonly double LeastOfDefault = Tune.Get("ALEAST", 0.25), Most = 30;

    private VarianceEstimate _estimate = new(1, trust: Tune.Get("ATRUST", 10), memory: Tune.Get("AMEM", 300));

    public double Scale { get; private set; } = 1;

    public void Learn(double assumedScale, in ResidualShare share) =>
        Scale = Math.Clamp(_estimate.Add(assumedScale, share), isStated ? 1 : LeastOfDefault, Most);
}
