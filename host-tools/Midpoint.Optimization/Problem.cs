namespace Midpoint.Optimization;

/// <summary>
/// A sum of factors over parameter blocks. It can be changed between solves, and allocates nothing once it has been
/// as large as it gets. Apart from landmarks it is solved densely, which suits up to about a thousand unknowns.
/// </summary>
public sealed class Problem
{
    private readonly Marginalizer _marginalizer;

    /// <summary>An empty problem.</summary>
    public Problem()
    {
        System = new LinearSystem(this);
        Posterior = new Posterior(this);
        _marginalizer = new Marginalizer(this);
    }

    /// <summary>The blocks, in the order in which they were added, but for <see cref="ParameterBlock.ComesLast"/>.</summary>
    public IReadOnlyList<ParameterBlock> Blocks => BlockList;

    /// <summary>The factors, in the order in which they were added.</summary>
    public IReadOnlyList<Factor> Factors => FactorList;

    /// <summary>Covariances after a solve.</summary>
    public Posterior Posterior { get; }

    /// <summary>Whether every factor is differentiated numerically, to compare with its analytic Jacobians.</summary>
    public bool UseNumericJacobians
    {
        get => Evaluator.UseNumericJacobians;
        set => Evaluator.UseNumericJacobians = value;
    }

    internal List<ParameterBlock> BlockList { get; } = [];

    internal List<Factor> FactorList { get; } = [];

    internal List<ReducedTerm> TermList { get; } = [];

    internal SquareRootPrior Prior { get; } = new();

    internal FactorEvaluator Evaluator { get; } = new();

    internal LinearSystem System { get; }

    /// <summary>
    /// Claims the memory for some number of unknowns, so that no one solve or marginalisation is held up by growing into it.
    /// Call it while the problem is empty.
    /// </summary>
    public void Reserve(int unknowns)
    {
        if (BlockList.Count > 0)
        {
            throw new InvalidOperationException("Reserve before adding anything.");
        }

        System.Reserve(unknowns);
        Prior.Reserve(unknowns);
        _marginalizer.Reserve(unknowns);
    }

    /// <summary>Adds a block, unless it is already here.</summary>
    public void Add(ParameterBlock block)
    {
        if (block.Owner is null)
        {
            block.Owner = this;
            BlockList.Insert(
                block.ComesLast ? BlockList.Count : BlockList.FindLastIndex(static other => !other.ComesLast) + 1, block);
        }
        else if (block.Owner != this)
        {
            throw new InvalidOperationException("The block belongs to another problem.");
        }
    }

    /// <summary>Adds a factor, and those of its blocks that are not yet here.</summary>
    public void Add(Factor factor)
    {
        int landmarks = 0;
        foreach (ParameterBlock block in factor.Arguments)
        {
            landmarks += block.IsLandmark ? 1 : 0;
        }

        if (factor.Owner is not null || landmarks > 1)
        {
            throw new InvalidOperationException(
                landmarks > 1 ? "A factor may touch only one landmark." : "The factor is already in a problem.");
        }

        foreach (ParameterBlock block in factor.Arguments)
        {
            Add(block);
        }

        factor.Owner = this;
        FactorList.Add(factor);
    }

    /// <summary>Adds a term. Its blocks must be added too.</summary>
    public void Add(ReducedTerm term) => TermList.Add(term);

    /// <summary>Whether a factor is here: false once it has been removed or marginalised.</summary>
    public bool Contains(Factor factor) => factor.Owner == this;

    /// <summary>Takes a factor out, if it is here. What it knew is lost.</summary>
    public void Remove(Factor factor)
    {
        if (FactorList.Remove(factor))
        {
            factor.Owner = null;
        }
    }

    /// <summary>Takes blocks out, with the factors that touch them. What those knew is lost.</summary>
    public void Remove(params ReadOnlySpan<ParameterBlock> blocks)
    {
        foreach (ParameterBlock block in blocks)
        {
            if (block.Owner != this || Prior.Blocks.Contains(block))
            {
                throw new InvalidOperationException(
                    "The block is not in this problem, or is in its prior and must be marginalised.");
            }
        }

        for (int i = FactorList.Count - 1; i >= 0; i--)
        {
            if (Touches(FactorList[i], blocks))
            {
                FactorList[i].Owner = null;
                FactorList.RemoveAt(i);
            }
        }

        foreach (ParameterBlock block in blocks)
        {
            System.IsFactored &= block.Column < 0;
            BlockList.Remove(block);
            block.Release();
        }
    }

    /// <summary>
    /// Takes blocks out, and keeps what the factors that touch them knew as a square-root prior on the other blocks.
    /// </summary>
    /// <param name="term">A term to fold into the prior as well, with all of its inner unknowns.</param>
    public void Marginalize(ReadOnlySpan<ParameterBlock> blocks, ReducedTerm? term = null)
    {
        System.IsFactored = false;
        _marginalizer.Run(blocks, term);
        Remove(blocks);
    }

    /// <summary>Makes the current values the first estimates of the prior's blocks, and carries the prior over to them.</summary>
    public void RenewFirstEstimates(IPriorTransport transport) => Prior.Transport(transport);

    /// <summary>Takes out everything, the prior included.</summary>
    public void Clear()
    {
        Prior.Clear();
        TermList.Clear();
        FactorList.ForEach(static factor => factor.Owner = null);
        FactorList.Clear();
        BlockList.ForEach(static block => block.Release());
        BlockList.Clear();
        System.IsFactored = false;
    }

    /// <summary>The cost at the current values: half the sum of the losses.</summary>
    public double Cost()
    {
        double total = Prior.Cost();
        foreach (Factor factor in FactorList)
        {
            total += Evaluator.Cost(factor);
        }

        foreach (ReducedTerm term in TermList)
        {
            total += term.Cost();
        }

        return total;
    }

    /// <summary>A factor's whitened residual at the current values. It holds until the problem is next used.</summary>
    public ReadOnlySpan<double> Residual(Factor factor) => Evaluator.Residual(factor);

    internal static bool Touches(Factor factor, ReadOnlySpan<ParameterBlock> blocks)
    {
        foreach (ParameterBlock argument in factor.Arguments)
        {
            foreach (ParameterBlock block in blocks)
            {
                if (argument == block)
                {
                    return true;
                }
            }
        }

        return false;
    }

    /// <summary>Gives each block its part of a step, and returns the share of it that the terms trust.</summary>
    internal double Propose(ReadOnlySpan<double> step)
    {
        foreach (ParameterBlock block in BlockList)
        {
            Array.Clear(block.LastStep);
            if (block.Column >= 0)
            {
                step.Slice(block.Column, block.Size).CopyTo(block.LastStep);
            }
        }

        double share = 1;
        foreach (ReducedTerm term in TermList)
        {
            share = Math.Min(share, term.TrustedShare());
        }

        return share;
    }

    /// <summary>Takes a share of the proposed step.</summary>
    internal void Move(double share, double innerFraction)
    {
        foreach (ParameterBlock block in BlockList)
        {
            if (block.Column >= 0)
            {
                block.Move(share);
            }
        }

        foreach (ReducedTerm term in TermList)
        {
            term.Move(innerFraction);
        }
    }

    internal void MoveBack()
    {
        foreach (ParameterBlock block in BlockList)
        {
            if (block.Column >= 0)
            {
                block.MoveBack();
            }
        }

        TermList.ForEach(static term => term.MoveBack());
    }
}
