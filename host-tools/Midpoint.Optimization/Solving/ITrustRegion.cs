namespace Midpoint.Optimization;

/// <summary>A rule for proposing steps and for growing or shrinking them.</summary>
internal interface ITrustRegion
{
    /// <summary>The gain ratios under which a step is too long, and over which it could be longer.</summary>
    const double PoorGain = 0.25, GoodGain = 0.75;

    double Damping { get; }

    void Begin(LinearSystem system, SolverOptions options);

    /// <summary>Sets the system's step.</summary>
    /// <param name="isRetry">Whether the last step from this same linearisation was rejected.</param>
    void Propose(LinearSystem system, bool isRetry);

    /// <param name="gainRatio">The actual decrease over the predicted one; positive if the step was accepted.</param>
    void Update(double gainRatio);
}
