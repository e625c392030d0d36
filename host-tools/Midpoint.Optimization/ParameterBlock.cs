namespace Midpoint.Optimization;

/// <summary>A group of unknowns that factors take together, such as one pose.</summary>
public sealed class ParameterBlock
{
    private readonly double[] _saved, _firstEstimate, _offset;

    /// <summary>A plain vector with these starting values.</summary>
    public ParameterBlock(params ReadOnlySpan<double> values)
        : this(new EuclideanManifold(values.Length)) => values.CopyTo(Values);

    /// <summary>A block on a manifold. Set its <see cref="Values"/> before solving.</summary>
    public ParameterBlock(Manifold manifold)
    {
        Manifold = manifold;
        Current = new double[manifold.AmbientSize];
        _saved = new double[manifold.AmbientSize];
        _firstEstimate = new double[manifold.AmbientSize];
        _offset = new double[manifold.TangentSize];
        LastStep = new double[manifold.TangentSize];
    }

    /// <summary>The space in which the values live.</summary>
    public Manifold Manifold { get; }

    /// <summary>The current estimate. The solver changes it in place.</summary>
    public Span<double> Values => Current;

    /// <summary>Whether the solver leaves it as it is.</summary>
    public bool IsConstant { get; set; }

    /// <summary>Whether the Schur complement takes it out of the linear system. A factor may touch only one such block.</summary>
    public bool IsLandmark { get; init; }

    /// <summary>
    /// Whether it is factored before the blocks without this mark. That changes no result, but saves time for a chain of
    /// blocks that each touch only a few of a densely connected rest.
    /// </summary>
    public bool ComesFirst { get; set; }

    /// <summary>
    /// Whether it stays behind the blocks that are added after it. That changes no result, but saves time for a block that much of
    /// the problem touches, such as a calibration, and makes its covariance cheap. Set it before adding the block.
    /// </summary>
    public bool ComesLast { get; set; }

    /// <summary>
    /// Whether Jacobians stay at the value that the block had when a marginalisation prior first touched it, so that
    /// the prior and the factors agree on what cannot be observed. Turn it off for calibration parameters.
    /// </summary>
    public bool UsesFirstEstimate { get; set; } = true;

    /// <summary>Where Jacobians are evaluated: the first estimate once there is one, or else the current values.</summary>
    public ReadOnlySpan<double> LinearizationPoint => JacobianPoint;

    /// <summary>The step that the solver applied last; zeros for a constant block.</summary>
    public ReadOnlySpan<double> Step => LastStep;

    internal double[] Current { get; }

    internal double[] LastStep { get; }

    internal double[] JacobianPoint => IsFrozen ? _firstEstimate : Current;

    internal int Size => Manifold.TangentSize;

    internal bool IsFrozen { get; private set; }

    internal Problem? Owner { get; set; }

    /// <summary>The block's first unknown in the linear system being built; negative when it has none there.</summary>
    internal int Column { get; set; } = -1;

    internal void Freeze(bool renew)
    {
        if (UsesFirstEstimate && (renew || !IsFrozen))
        {
            Current.CopyTo(_firstEstimate, 0);
            IsFrozen = true;
        }
    }

    internal void Release() => (Owner, IsFrozen, Column) = (null, false, -1);

    /// <summary>
    /// Applies a share of <see cref="LastStep"/>. A frozen block adds it in the tangent space of its first estimate.
    /// </summary>
    internal void Move(double share)
    {
        for (int i = 0; i < LastStep.Length; i++)
        {
            LastStep[i] *= share;
        }

        Current.CopyTo(_saved, 0);
        if (!IsFrozen)
        {
            Manifold.Plus(_saved, LastStep, Current);
            return;
        }

        Manifold.Minus(_saved, _firstEstimate, _offset);
        for (int i = 0; i < _offset.Length; i++)
        {
            _offset[i] += LastStep[i];
        }

        Manifold.Plus(_firstEstimate, _offset, Current);
    }

    internal void MoveBack() => _saved.CopyTo(Current, 0);
}
