using Midpoint.Geometry.Dense;

namespace Midpoint.Optimization;

/// <summary>Minimises a <see cref="Problem"/>. Keep one to solve again and again without allocating.</summary>
public sealed class Solver
{
    private static readonly SolverOptions Defaults = new();
    private readonly LevenbergMarquardt _levenbergMarquardt = new();
    private readonly Dogleg _dogleg = new();

    /// <summary>What the last solve did.</summary>
    public SolverSummary Summary { get; } = new();

    /// <summary>Moves the problem's blocks to a local minimum of its cost.</summary>
    public SolverSummary Solve(Problem problem, SolverOptions? options = null)
    {
        options ??= Defaults;
        Summary.Steps.Clear();
        Summary.InitialCost = problem.System.Linearize();
        Summary.Termination = !double.IsFinite(Summary.InitialCost) ? Termination.NotFinite : options.Method switch
        {
            SolverMethod.GaussNewton => TakeGaussNewtonSteps(problem, options),
            SolverMethod.Dogleg => TakeTrustRegionSteps(problem, options, _dogleg),
            _ => TakeTrustRegionSteps(problem, options, _levenbergMarquardt),
        };
        return Summary;
    }

    private static bool IsNegligible(double decrease, double cost, SolverOptions options) =>
        decrease <= options.AbsoluteTolerance || decrease <= options.RelativeTolerance * cost;

    private static double Length(ReadOnlySpan<double> step) => Math.Sqrt(DenseKernels.Dot(step, step));

    private Termination TakeGaussNewtonSteps(Problem problem, SolverOptions options)
    {
        LinearSystem system = problem.System;
        double cost = Summary.InitialCost;
        for (int iteration = 1; iteration <= options.MaxIterations; iteration++)
        {
            system.Solve();
            double predictedDecrease = system.InnerDecrease - 0.5 * DenseKernels.Dot(system.Gradient, system.Step);
            double length = Length(system.Step);
            if (!double.IsFinite(predictedDecrease))
            {
                return Termination.NotFinite;
            }

            double share = problem.Propose(system.Step);
            problem.Move(share, share);
            (predictedDecrease, length) = (predictedDecrease * share * (2 - share), length * share);
            bool converged = share == 1 && IsNegligible(predictedDecrease, cost, options);
            bool isLast = converged || iteration == options.MaxIterations;
            cost = !isLast ? system.Linearize() : options.EvaluateFinalCost ? problem.Cost() : cost - predictedDecrease;
            if (!double.IsFinite(cost))
            {
                problem.MoveBack();
                return Termination.NotFinite;
            }

            Summary.Steps.Add(new SolverIteration(cost, 0, length, Accepted: true));
            if (converged)
            {
                return Termination.Converged;
            }
        }

        return Termination.IterationLimit;
    }

    private Termination TakeTrustRegionSteps(Problem problem, SolverOptions options, ITrustRegion region)
    {
        LinearSystem system = problem.System;
        double cost = Summary.InitialCost, innerFraction = 1;
        region.Begin(system, options);
        for (int iteration = 1; iteration <= options.MaxIterations; iteration++)
        {
            region.Propose(system, isRetry: innerFraction < 1);
            double predictedDecrease = system.InnerDecrease * innerFraction * (2 - innerFraction)
                - DenseKernels.Dot(system.Gradient, system.Step) - 0.5 * system.Quadratic(system.Step);
            if (!double.IsFinite(predictedDecrease))
            {
                return Termination.NotFinite;
            }

            problem.Propose(system.Step);
            problem.Move(1, innerFraction);
            double newCost = problem.Cost();
            bool accepted = newCost < cost;
            Summary.Steps.Add(new SolverIteration(accepted ? newCost : cost, region.Damping, Length(system.Step), accepted));
            if (!accepted)
            {
                problem.MoveBack();
            }

            if (IsNegligible(predictedDecrease, cost, options))
            {
                return Termination.Converged;
            }

            region.Update(accepted ? (cost - newCost) / predictedDecrease : 0);
            innerFraction = accepted ? 1 : innerFraction / 2;
            cost = accepted && iteration < options.MaxIterations ? system.Linearize() : cost;
        }

        return Termination.IterationLimit;
    }
}
