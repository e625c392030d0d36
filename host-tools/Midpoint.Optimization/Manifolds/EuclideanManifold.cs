namespace Midpoint.Optimization;

/// <summary>Plain vectors.</summary>
public sealed class EuclideanManifold(int size) : Manifold(size, size)
{
    /// <inheritdoc/>
    public override void Plus(ReadOnlySpan<double> x, ReadOnlySpan<double> delta, Span<double> result)
    {
        for (int i = 0; i < AmbientSize; i++)
        {
            result[i] = x[i] + delta[i];
        }
    }

    /// <inheritdoc/>
    public override void Minus(ReadOnlySpan<double> y, ReadOnlySpan<double> x, Span<double> delta)
    {
        for (int i = 0; i < AmbientSize; i++)
        {
            delta[i] = y[i] - x[i];
        }
    }
}
