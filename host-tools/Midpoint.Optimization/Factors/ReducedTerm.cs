using Midpoint.Geometry.Dense;

namespace Midpoint.Optimization;

/// <summary>
/// A part of the cost that has inner unknowns of its own and eliminates them itself. This is the fast way for thousands
/// of residuals of one kind: the term chooses their memory layout, and the solver sees only the Schur complement.
/// </summary>
public abstract class ReducedTerm
{
    /// <summary>The blocks that the last <see cref="Linearize"/> covered, in the order of its columns.</summary>
    public abstract ReadOnlySpan<ParameterBlock> Blocks { get; }

    /// <summary>By how much the inner unknowns alone would lower the linearised cost.</summary>
    public abstract double InnerDecrease { get; }

    /// <summary>
    /// Returns [H g], the Schur complement on the blocks' steps with the gradient as its last column.
    /// Only the upper triangle of H is read.
    /// </summary>
    public abstract DenseMatrix Linearize(out double cost);

    /// <summary>The cost at the current values.</summary>
    public abstract double Cost();

    /// <summary>
    /// Moves the inner unknowns to follow each block's <see cref="ParameterBlock.Step"/>, and by
    /// <paramref name="ownFraction"/> of the step that they would take on their own.
    /// </summary>
    public abstract void Move(double ownFraction);

    /// <summary>
    /// The share of each block's proposed <see cref="ParameterBlock.Step"/> over which the term's linearisation holds.
    /// Gauss-Newton, which never tests a step, shortens it to that.
    /// </summary>
    public virtual double TrustedShare() => 1;

    /// <summary>Takes back the last <see cref="Move"/>.</summary>
    public abstract void MoveBack();
}
