// Fits y = exp(ax² + bx + c) with each of Levenberg-Marquardt's damping strategies, and plots their damping.
using CurveFit;
using Midpoint.Optimization;

var noise = new Random(1);
(double X, double Y)[] points =
    [.. Enumerable.Range(
        0, 100).Select(i => i / 100.0).Select(x => (x, Math.Exp(x * x + 2 * x + 1) + 0.2 * (noise.NextDouble() - 0.5)))];

List<(string Name, double[] Values)> dampings = [];
foreach (DampingStrategy strategy in Enum.GetValues<DampingStrategy>())
{
    var abc = new ParameterBlock(0, 0, 0);
    var problem = new Problem();
    problem.Add(abc);
    foreach ((double x, double y) in points)
    {
        problem.Add(new NumericFactor(
            1, (values, residual) => residual[0] = Math.Exp((values[0][0] * x + values[0][1]) * x + values[0][2]) - y, abc));
    }

    SolverSummary summary = new Solver().Solve(problem, new SolverOptions { Damping = strategy });
    Console.WriteLine($"{strategy,-9} a = {abc.Values[0]:F2}, b = {abc.Values[1]:F2}, c = {abc.Values[2]:F2}. {summary}");
    dampings.Add(($"{strategy}", [.. summary.Iterations.Select(iteration => iteration.Damping)]));
}

string path = args is [string given] ? given : "damping.svg";
LogPlot.Draw("Damping by iteration", dampings).Save(path);
Console.WriteLine($"Wrote {path}");
