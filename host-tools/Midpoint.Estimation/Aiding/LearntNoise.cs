using Midpoint.Estimation.Window;

namespace Midpoint.Estimation.Aiding;

/// <summary>A sensor's noise as a multiple of its stated or default figure, learnt from the residuals.</summary>
/// <param name="isFloor">Whether that figure is the least that is believed, as a stated one is. A default may be too large.</param>
public sealed class LearntNoise(bool isFloor)
{
    private const double LeastOfDefault = 0.25, Most = 30;

    private VarianceEstimate _estimate = new(1, trust: 10, memory: 300);

    /// <summary>
    /// Whether readings that only just miss the gate count as noise, which opens the gate for a sensor that is far noisier than
    /// stated. Turn it off where errors last, or it would open for a disturbance too.
    /// </summary>
    public bool LearnsFromNearMisses { get; init; } = true;

    /// <summary>The multiple.</summary>
    public double Scale { get; private set; } = 1;

    internal void Learn(double assumedScale, in ResidualShare share) =>
        Scale = Math.Clamp(_estimate.Add(assumedScale, share), isFloor ? 1 : LeastOfDefault, Most);
}
