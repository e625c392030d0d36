namespace Midpoint.Optimization;

/// <summary>Why a solve stopped.</summary>
public enum Termination
{
    /// <summary>A further step would gain less than the tolerances.</summary>
    Converged,

    /// <summary>The iterations ran out.</summary>
    IterationLimit,

    /// <summary>The cost or a step was not finite. The blocks hold the last finite values.</summary>
    NotFinite,
}

/// <summary>One step that was tried.</summary>
/// <param name="Cost">The cost after it; unchanged if it was rejected.</param>
/// <param name="Damping">Levenberg-Marquardt's μ, the inverse of dogleg's radius, or 0 for Gauss-Newton.</param>
public readonly record struct SolverIteration(double Cost, double Damping, double StepLength, bool Accepted);

/// <summary>What a solve did. The solver writes its next solve into the same object.</summary>
public sealed class SolverSummary
{
    /// <summary>The cost before the first step.</summary>
    public double InitialCost { get; internal set; }

    /// <summary>The cost after the last step.</summary>
    public double FinalCost => Steps.Count > 0 ? Steps[^1].Cost : InitialCost;

    /// <summary>Why it stopped.</summary>
    public Termination Termination { get; internal set; }

    /// <summary>Every step that was tried.</summary>
    public IReadOnlyList<SolverIteration> Iterations => Steps;

    internal List<SolverIteration> Steps { get; } = [];

    /// <inheritdoc/>
    public override string ToString() =>
        FormattableString.Invariant($"{Termination} after {Steps.Count} iterations, cost {InitialCost:G6} to {FinalCost:G6}");
}
