namespace Midpoint.Optimization.Tests;

/// <summary>Problems of Moré, Garbow and Hillstrom (1981), from their standard starts.</summary>
public class HardProblemTests
{
    private static readonly Dictionary<string,
        (double[] Start, double Minimum, Func<double[], double[]> Residuals)> Problems = new()
        {
            ["Rosenbrock"] = ([-1.2, 1], 0, x => [10 * (x[1] - x[0] * x[0]), 1 - x[0]]),
            ["Freudenstein and Roth"] = ([0.5, -2], 48.9842, x =>
                [-13 + x[0] + ((5 - x[1]) * x[1] - 2) * x[1], -29 + x[0] + ((x[1] + 1) * x[1] - 14) * x[1]]),
            ["Powell, badly scaled"] = ([0, 1], 0, x => [1e4 * x[0] * x[1] - 1, Math.Exp(-x[0]) + Math.Exp(-x[1]) - 1.0001]),
            ["Brown, badly scaled"] = ([1, 1], 0, x => [x[0] - 1e6, x[1] - 2e-6, x[0] * x[1] - 2]),
            ["Beale"] = ([1, 1], 0, x =>
                [1.5 - x[0] * (1 - x[1]), 2.25 - x[0] * (1 - x[1] * x[1]), 2.625 - x[0] * (1 - Math.Pow(x[1], 3))]),
            ["Jennrich and Sampson"] = ([0.3, 0.4], 124.362, x =>
                [.. Enumerable.Range(1, 10).Select(i => 2 + 2 * i - Math.Exp(i * x[0]) - Math.Exp(i * x[1]))]),
            ["Helical valley"] = ([-1, 0, 0], 0, x =>
                [10 * (x[2] - 10 * (Math.Atan(x[1] / x[0]) / Math.Tau + (x[0] < 0 ? 0.5 : 0))), 10 * (double.Hypot(x[0], x[1]) - 1),
                x[2]]),
            ["Powell, singular"] = ([3, -1, 0, 1], 0, x =>
                [x[0] + 10 * x[1], Math.Sqrt(5) * (x[2] - x[3]), Math.Pow(x[1] - 2 * x[2], 2),
                Math.Sqrt(10) * Math.Pow(x[0] - x[3], 2)]),
            ["Wood"] = ([-3, -1, -3, -1], 0, x =>
            [
                10 * (x[1] - x[0] * x[0]), 1 - x[0], Math.Sqrt(90) * (x[3] - x[2] * x[2]), 1 - x[2],
            Math.Sqrt(10) * (x[1] + x[3] - 2), (x[1] - x[3]) / Math.Sqrt(10),
        ]),
        };

    public static TheoryData<string, string> Cases => Methods.Times(Methods.Tested, [.. Problems.Keys]);

    [Theory]
    [MemberData(nameof(Cases))]
    public void The_known_minimum_is_reached(string method, string name)
    {
        var (start, minimum, residuals) = Problems[name];
        var problem = new Problem();
        problem.Add(new NumericFactor(residuals(start).Length, (x, residual) =>
            residuals(x[0]).CopyTo(residual), new ParameterBlock(start)));
        SolverSummary summary = new Solver().Solve(problem, Methods.Named(method));
        Assert.Equal(minimum, 2 * summary.FinalCost, 1e-15 + 1e-5 * minimum);
    }
}
