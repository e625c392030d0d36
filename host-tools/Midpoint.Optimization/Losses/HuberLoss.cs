namespace Midpoint.Optimization;

/// <summary>Quadratic up to a residual of length c and linear beyond: s, then 2c√s − c².</summary>
/// <remarks>Huber, "Robust Estimation of a Location Parameter", 1964.</remarks>
/// <param name="scale">c, in standard deviations.</param>
public sealed class HuberLoss(double scale) : Loss
{
    private readonly double _scale = scale > 0 ? scale : throw new ArgumentOutOfRangeException(nameof(scale));

    /// <inheritdoc/>
    public override (double Value, double First, double Second) Evaluate(double squaredNorm)
    {
        if (squaredNorm <= _scale * _scale)
        {
            return (squaredNorm, 1, 0);
        }

        double norm = Math.Sqrt(squaredNorm), first = _scale / norm;
        return (_scale * (2 * norm - _scale), first, -first / (2 * squaredNorm));
    }
}
