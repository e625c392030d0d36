namespace Midpoint.Optimization;

/// <summary>A rule for proposing steps and for growing or shrinking them.</summary>
internal interface ITrustRegion
{
    double Damping { get; }

    void Begin(LinearSystem system, SolverOptions options);

    /// <summary>Sets the system's step.</summary>
    /// <param name="isRetry">Whether the last step from this same linearisation was rejected.</param>
    void Propose(LinearSystem system, bool isRetry);

    /// <param name="gain">The actual decrease over the predicted one; positive if the step was accepted.</param>
    void Update(double gain);
}
