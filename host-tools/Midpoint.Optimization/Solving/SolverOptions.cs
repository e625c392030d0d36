namespace Midpoint.Optimization;

/// <summary>How a step is chosen.</summary>
public enum SolverMethod
{
    /// <summary>Damped steps, each tested against the cost.</summary>
    LevenbergMarquardt,

    /// <summary>Powell's path from the steepest descent to the Gauss-Newton step, cut at a trust radius.</summary>
    Dogleg,

    /// <summary>Full steps, never tested: the quickest from a good start.</summary>
    GaussNewton,
}

/// <summary>How Levenberg-Marquardt changes its damping μ, given the gain ratio ρ of actual to predicted decrease.</summary>
public enum DampingStrategy
{
    /// <summary>Accepted: μ max(⅓, 1 − (2ρ − 1)³). Rejected: twice μ, then four times, and so on.</summary>
    Nielsen,

    /// <summary>2μ when ρ is under ¼, and μ/3 when it is over ¾.</summary>
    Marquardt,

    /// <summary>Damps by μ diag(JᵀJ). Accepted: μ/9. Rejected: 11μ. Kept within 1e-7 and 1e7.</summary>
    Scaled,
}

/// <summary>The method, and when to stop.</summary>
public sealed record SolverOptions
{
    /// <summary>How a step is chosen.</summary>
    public SolverMethod Method { get; init; }

    /// <summary>How Levenberg-Marquardt changes its damping.</summary>
    public DampingStrategy Damping { get; init; }

    /// <summary>τ: the damping starts at τ max diag(JᵀJ), or at τ itself for the scaled strategy.</summary>
    public double InitialDamping { get; init; } = 1e-5;

    /// <summary>Dogleg's first trust radius, on steps scaled by the lengths of the Jacobian's columns.</summary>
    public double InitialRadius { get; init; } = 1e4;

    /// <summary>The most steps to try, rejected ones included.</summary>
    public int MaxIterations { get; init; } = 100;

    /// <summary>Stops after a step that promised to lower the cost by no more than this share of it.</summary>
    public double RelativeTolerance { get; init; } = 1e-12;

    /// <summary>Stops after a step that promised to lower the cost by no more than this.</summary>
    public double AbsoluteTolerance { get; init; } = 1e-24;

    /// <summary>When false, Gauss-Newton saves an evaluation by reporting its last step's predicted cost.</summary>
    public bool EvaluateFinalCost { get; init; } = true;
}
