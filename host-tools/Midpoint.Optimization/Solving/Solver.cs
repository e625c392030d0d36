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
            SolverMethod.GaussNewton => TakeFullSteps(problem, options),
            SolverMethod.Dogleg => TakeTestedSteps(problem, options, _dogleg),
            _ => TakeTestedSteps(problem, options, _levenbergMarquardt),
        };
        return Summary;
    }

    private static bool IsNegligible(double decrease, double cost, SolverOptions options) =>
        decrease <= options.AbsoluteTolerance || decrease <= options.RelativeTolerance * cost;

    private static double Length(ReadOnlySpan<double> step) => Math.Sqrt(DenseKernels.Dot(step, step));

    private Termination TakeFullSteps(Problem problem, SolverOptions options)
    {
        LinearSystem system = problem.System;
        double cost = Summary.InitialCost;
        for (int iteration = 1; iteration <= options.MaxIterations; iteration++)
        {
            system.Solve();
            double promised = system.InnerDecrease - 0.5 * DenseKernels.Dot(system.Gradient, system.Step),
                length = Length(system.Step);
            if (!double.IsFinite(promised))
            {
                return Termination.NotFinite;
            }

            double share = problem.Propose(system.Step);
            problem.Move(share, share);
            (promised, length) = (promised * share * (2 - share), length * share);
            bool converged = share == 1 && IsNegligible(promised, cost, options), isLast = converged
                || iteration == options.MaxIterations;
            cost = !isLast ? system.Linearize() : options.EvaluateFinalCost ? problem.Cost() : cost - promised;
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

    private Termination TakeTestedSteps(Problem problem, SolverOptions options, ITrustRegion region)
    {
        LinearSystem system = problem.System;
        double cost = Summary.InitialCost, innerFraction = 1;
        region.Begin(system, options);
        for (int iteration = 1; iteration <= options.MaxIterations; iteration++)
        {
            region.Propose(system, isRetry: innerFraction < 1);
            double promised = system.InnerDecrease * innerFraction * (2 - innerFraction)
                - DenseKernels.Dot(system.Gradient, system.Step) - 0.5 * system.Quadratic(system.Step);
            if (!double.IsFinite(promised))
            {
                return Termination.NotFinite;
            }

            problem.Propose(system.Step);
            problem.Move(1, innerFraction);
            double reached = problem.Cost();
            bool accepted = reached < cost;
            Summary.Steps.Add(new SolverIteration(accepted ? reached : cost, region.Damping, Length(system.Step), accepted));
            if (!accepted)
            {
                problem.MoveBack();
            }

            if (IsNegligible(promised, cost, options))
            {
                return Termination.Converged;
            }

            region.Update(accepted ? (cost - reached) / promised : 0);
            innerFraction = accepted ? 1 : innerFraction / 2;
            cost = accepted && iteration < options.MaxIterations ? system.Linearize() : cost;
        }

        return Termination.IterationLimit;
    }
}
