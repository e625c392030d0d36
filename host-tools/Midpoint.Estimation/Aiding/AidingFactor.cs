using Midpoint.Optimization;

namespace Midpoint.Estimation.Aiding;

/// <summary>
/// A factor of an aiding sensor, under Huber's loss. It is made unconnected, and used again once it has left the window.
/// Set its <see cref="Factor.Whitening"/> for each reading.
/// </summary>
public abstract class AidingFactor : Factor
{
    /// <summary>The most rows that the gate can test at once.</summary>
    internal const int MostRows = 9;

    private const double HuberSigmas = 3;

    private static readonly HuberLoss Robust = new(HuberSigmas);

    /// <summary>A factor of up to nine rows, on some number of blocks that <see cref="Factor.Connect"/> gives later.</summary>
    protected AidingFactor(int residualSize, int blocks)
        : base(residualSize, [.. Enumerable.Range(0, blocks).Select(static _ => new ParameterBlock(0.0))])
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(residualSize, MostRows);
        (Whitening, Loss) = (new Whitening(residualSize), Robust);
        RowNoise = new (LearntNoise?, double)[residualSize];
    }

    /// <summary>The time of the reading, or the end of the interval.</summary>
    public long TimeNs { get; protected set; }

    /// <summary>
    /// For each row, the noise that its residual tells of and the scale at which it was weighted; none once it has told.
    /// </summary>
    internal (LearntNoise? Noise, double Scale)[] RowNoise { get; }

    /// <summary>Has a noise learnt from some rows' residuals, and returns its present scale: multiply their sigmas by it.</summary>
    public double Assume(LearntNoise noise, Range rows)
    {
        RowNoise.AsSpan(rows).Fill((noise, noise.Scale));
        return noise.Scale;
    }

    /// <summary>Before each solve: renews whatever the factor extrapolates from, since the time offset may have moved.</summary>
    internal virtual void Retime(SlidingWindow window)
    {
    }
}
