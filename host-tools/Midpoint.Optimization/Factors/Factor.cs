namespace Midpoint.Optimization;

/// <summary>A residual r of some parameter blocks, with the cost ½ρ(‖Wr‖²).</summary>
public abstract class Factor
{
    /// <summary>A factor on these blocks, which must all differ.</summary>
    protected Factor(int residualSize, params ReadOnlySpan<ParameterBlock> blocks)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(residualSize);
        ResidualSize = residualSize;
        Arguments = new ParameterBlock[blocks.Length];
        Connect(blocks);
    }

    /// <summary>The length of r.</summary>
    public int ResidualSize { get; }

    /// <summary>The blocks, in the order in which <see cref="Evaluate"/> takes them.</summary>
    public IReadOnlyList<ParameterBlock> Blocks => Arguments;

    /// <summary>ρ; plain least squares when null.</summary>
    public Loss? Loss { get; set; }

    /// <summary>W; null when <see cref="Evaluate"/> already gives r in standard deviations.</summary>
    public Whitening? Whitening { get; set; }

    internal ParameterBlock[] Arguments { get; }

    internal Problem? Owner { get; set; }

    /// <summary>Computes r, and where they are wanted its Jacobians by each block's step.</summary>
    /// <param name="values">One array for each block, to be read in place of the block's own values.</param>
    public abstract void Evaluate(ReadOnlySpan<double[]> values, Span<double> residual, Jacobians jacobians);

    /// <summary>Moves a factor that is in no problem to as many other blocks, so that it can be used again.</summary>
    protected void Connect(params ReadOnlySpan<ParameterBlock> blocks)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(blocks.Length, Arguments.Length);
        if (Owner is not null)
        {
            throw new InvalidOperationException("Remove the factor from its problem before connecting it to other blocks.");
        }

        for (int i = 0; i < blocks.Length; i++)
        {
            Arguments[i] = blocks[i];
            if (Array.IndexOf(Arguments, blocks[i]) < i)
            {
                throw new ArgumentException("A factor cannot take the same block twice.", nameof(blocks));
            }
        }
    }
}
