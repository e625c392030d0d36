using Midpoint.Estimation.Window;
using Midpoint.Optimization;

namespace Midpoint.Estimation.Odometry;

/// <summary>Solves the window for one frame, in as few steps as its new data call for.</summary>
internal sealed class WindowSolver(SlidingWindow window, SolverMethod method, int maxIterations, bool hasCamera)
{
    /// <summary>
    /// Fitting the noise of a new frame gains up to about this much, or its number of tracks, however well it was predicted.
    /// </summary>
    private const int LeastTolerance = 150;

    /// <summary>Levenberg-Marquardt rejects several steps while its damping grows.</summary>
    private const int DampedIterationsPerStep = 5;

    private readonly Solver _solver = new();

    private SolverOptions _options = new()
    {
        Method = method,
        InitialDamping = 1e-18, // So little that the covariance, read from the same factorisation, does not feel it.
        MaxIterations = maxIterations * (method == SolverMethod.LevenbergMarquardt ? DampedIterationsPerStep : 1),
        AbsoluteTolerance = LeastTolerance,
        EvaluateFinalCost = false,
    };

    public SolverSummary Summary => _solver.Summary;

    /// <summary>Whether the last solve needed more than one step.</summary>
    public bool WasSurprised => Summary.Iterations.Count > 1;

    /// <param name="tracks">How many the newest frame has.</param>
    /// <returns>Whether the solution is finite.</returns>
    public bool Solve(int tracks)
    {
        int tolerance = Math.Max(tracks / LeastTolerance, 1) * LeastTolerance;
        if (tolerance != _options.AbsoluteTolerance)
        {
            _options = _options with { AbsoluteTolerance = tolerance };
        }

        _solver.Solve(window.Problem, _options);
        double jumpVariance = Summary.Termination == Termination.NotFinite ? 0 : JumpVariance();
        if (jumpVariance > 0)
        {
            ImuFactor factor = window.Newest.Incoming!;
            factor.JumpVariance = jumpVariance;
            factor.Integrate(window.Inertial, window.Noise, window.Slip);
            _solver.Solve(window.Problem, _options);
        }

        return Summary.Termination != Termination.NotFinite;
    }

    /// <summary>Of a jump that the newest IMU factor spans. Two in a row are no jump but a wrong velocity.</summary>
    private double JumpVariance() => !hasCamera || window.States.Count <= 2 || window.States[^2].Incoming!.JumpVariance > 0
        ? 0
        : ImuFit.Of(window.Newest.Incoming!, window.Problem.Posterior).JumpVariance;
}
