using Midpoint.Optimization;

namespace Midpoint.Estimation.Aiding;

/// <summary>A factor of an aiding sensor. It is made unconnected, and used again once it has left the window.</summary>
internal abstract class AidingFactor : Factor
{
    private static readonly HuberLoss Robust = new(3);

    protected AidingFactor(int residualSize, int blocks)
        : base(residualSize, [.. Enumerable.Range(0, blocks).Select(static _ => new ParameterBlock(0.0))])
    {
        (Whitening, Loss) = (new Whitening(residualSize), Robust);
        RowNoise = new (LearntNoise?, double)[residualSize];
    }

    /// <summary>The time of the reading, or the end of the interval.</summary>
    public long TimeNs { get; set; }

    /// <summary>
    /// For each row, the noise that its residual tells of and the scale at which it was weighted; none once it has told.
    /// </summary>
    public (LearntNoise? Noise, double Scale)[] RowNoise { get; }

    /// <summary>Names the noise of some rows, and returns its present scale.</summary>
    public double Assume(LearntNoise noise, Range rows)
    {
        RowNoise.AsSpan(rows).Fill((noise, noise.Scale));
        return noise.Scale;
    }
}
