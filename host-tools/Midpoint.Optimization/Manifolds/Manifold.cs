namespace Midpoint.Optimization;

/// <summary>
/// The space in which a parameter lives. Its laws: Plus(x, 0) = x, Plus(x, Minus(y, x)) = y, and
/// Minus(Plus(x, d), x) = d for small d.
/// </summary>
/// <remarks>
/// Plus and Minus are the ⊞ and ⊟ of Hertzberg et al., "Integrating Generic Sensor Fusion Algorithms with Sound State
/// Representations through Encapsulation of Manifolds", 2013.
/// </remarks>
/// <param name="ambientSize">How many numbers hold a value.</param>
/// <param name="tangentSize">Its degrees of freedom.</param>
public abstract class Manifold(int ambientSize, int tangentSize)
{
    /// <summary>How many numbers hold a value.</summary>
    public int AmbientSize { get; } = ambientSize;

    /// <summary>The degrees of freedom: the length of a step, and the width of a Jacobian.</summary>
    public int TangentSize { get; } = tangentSize;

    /// <summary>Moves <paramref name="x"/> by a step. <paramref name="result"/> may be the same memory as x.</summary>
    public abstract void Plus(ReadOnlySpan<double> x, ReadOnlySpan<double> delta, Span<double> result);

    /// <summary>The step that leads from <paramref name="x"/> to <paramref name="y"/>.</summary>
    public abstract void Minus(ReadOnlySpan<double> y, ReadOnlySpan<double> x, Span<double> delta);
}
