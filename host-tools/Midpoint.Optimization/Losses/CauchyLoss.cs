namespace Midpoint.Optimization;

/// <summary>c² log(1 + s/c²): the pull of a gross outlier fades to nothing.</summary>
/// <param name="scale">c, in standard deviations.</param>
public sealed class CauchyLoss(double scale) : Loss
{
    private readonly double _squaredScale = scale > 0 ? scale * scale : throw new ArgumentOutOfRangeException(nameof(scale));

    /// <inheritdoc/>
    public override (double Value, double First, double Second) Evaluate(double squaredNorm)
    {
        double sum = 1 + squaredNorm / _squaredScale;
        return (_squaredScale * Math.Log(sum), 1 / sum, -1 / (_squaredScale * sum * sum));
    }
}
