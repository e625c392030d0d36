namespace Midpoint.Optimization.Tests;

public class CurveFitTests
{
    private static readonly double[] Truth = [1, 2, 1];

    public static TheoryData<string, bool> All => Methods.Times([.. Methods.Tested, "GaussNewton"], true, false);

    public static TheoryData<string, bool> Tested => Methods.Times(Methods.Tested, true, false);

    [Theory]
    [MemberData(nameof(All))]
    public void Every_method_finds_the_curve(string method, bool isExponential)
    {
        // Undamped steps overflow the exponential from zero, so Gauss-Newton starts nearer.
        var (problem, block) = Curve(isExponential, start: method == "GaussNewton" ? 1.5 : 0, loss: null, outliers: false);
        SolverSummary summary = new Solver().Solve(problem, Methods.Named(method));
        Assert.Equal(Termination.Converged, summary.Termination);
        Assert.InRange(Error(block), 0, 0.03);
        Assert.Equal(problem.Cost(), summary.FinalCost, 1e-9);
        Assert.InRange(2 * summary.FinalCost / 200, 0.7, 1.3);
    }

    [Theory]
    [MemberData(nameof(Tested))]
    public void A_robust_loss_finds_it_through_outliers_that_ruin_least_squares(string method, bool isExponential)
    {
        double ErrorWith(Loss? loss)
        {
            var (problem, block) = Curve(isExponential, start: 0, loss, outliers: true);
            Assert.Equal(Termination.Converged, new Solver().Solve(problem, Methods.Named(method)).Termination);
            return Error(block);
        }

        Assert.InRange(ErrorWith(null), 0.3, double.MaxValue);
        Assert.InRange(ErrorWith(new HuberLoss(1.345)), 0, 0.04);
        Assert.InRange(ErrorWith(new CauchyLoss(2.4)), 0, 0.04);
    }

    [Theory]
    [InlineData("Nielsen", 1.0 / 3, 2, 4)]
    [InlineData("Marquardt", 1.0 / 3, 2, 2)]
    [InlineData("Scaled", 1.0 / 9, 11, 11)]
    public void Each_strategy_changes_its_damping_by_its_own_rule(
        string method, double accepted, double rejected, double rejectedAgain)
    {
        SolverOptions options = Methods.Named(method) with { InitialDamping = 1e-3 };
        var linear = new Solver().Solve(Curve(false, 0, null, false).Problem, options).Iterations;
        Assert.Equal(accepted, linear[1].Damping / linear[0].Damping, 1e-6);
        var steep = new Solver().Solve(Curve(true, 0, null, false).Problem, options).Iterations;
        Assert.False(steep[0].Accepted || steep[1].Accepted);
        Assert.Equal(rejected, steep[1].Damping / steep[0].Damping, 1e-9);
        Assert.Equal(rejectedAgain, steep[2].Damping / steep[1].Damping, 1e-9);
        Assert.All(steep.Zip(steep.Skip(1)), pair => Assert.True(pair.Second.Cost <= pair.First.Cost));
    }

    [Fact]
    public void Numeric_Jacobians_give_the_same_fit()
    {
        var (analytic, first) = Curve(true, 0, null, false);
        var (numeric, second) = Curve(true, 0, null, false);
        numeric.UseNumericJacobians = true;
        new Solver().Solve(analytic);
        new Solver().Solve(numeric);
        Assert.All(first.Values.ToArray().Zip(second.Values.ToArray()), pair => Assert.Equal(pair.First, pair.Second, 1e-7));
        Assert.InRange(JacobianCheck.WorstError(analytic.Factors[50]), 0, 1e-8);
    }

    [Fact]
    public void The_covariance_meets_Monte_Carlo()
    {
        const int Runs = 400;
        double[] predicted = new double[9], seen = new double[9];
        for (int seed = 0; seed < Runs; seed++)
        {
            var (problem, block) = Curve(true, 1.5, null, false, seed);
            new Solver().Solve(problem, Methods.Named("GaussNewton"));
            problem.Posterior.Covariance([block], predicted);
            for (int i = 0; i < 9; i++)
            {
                seen[i] += (block.Values[i / 3] - Truth[i / 3]) * (block.Values[i % 3] - Truth[i % 3]) / Runs;
            }
        }

        Assert.All(seen.Zip(predicted), pair => Assert.InRange(pair.First / pair.Second, 0.8, 1.25));
    }

    [Fact]
    public void A_step_that_overflows_is_taken_back_and_reported()
    {
        var (problem, block) = Curve(true, start: -3, null, false);
        Assert.Equal(Termination.NotFinite, new Solver().Solve(problem, Methods.Named("GaussNewton")).Termination);
        Assert.Equal([-3, -3, -3], block.Values.ToArray());
    }

    private static double Error(ParameterBlock block) => block.Values.ToArray().Zip(Truth, (a, b) => Math.Abs(a - b)).Max();

    private static (Problem Problem, ParameterBlock Block) Curve(
        bool isExponential, double start, Loss? loss, bool outliers, int seed = 1)
    {
        var (random, problem, block) = (new Random(seed), new Problem(), new ParameterBlock(start, start, start));
        double sigma = isExponential ? 0.05 : 0.01;
        for (int i = 0; i < 200; i++)
        {
            double x = i / 200.0, y = Truth[0] * x * x + Truth[1] * x + Truth[2];
            y = (isExponential ? Math.Exp(y) : y) + sigma * (random.NextNormal() + (outliers && i % 10 == 3 ? 600 : 0));
            problem.Add(new Point(block, x, y, isExponential) { Loss = loss, Whitening = Whitening.FromSigmas(sigma) });
        }

        return (problem, block);
    }

    private sealed class Point(ParameterBlock block, double x, double y, bool isExponential) : Factor(1, block)
    {
        public override void Evaluate(ReadOnlySpan<double[]> values, Span<double> residual, Jacobians jacobians)
        {
            double quadratic = values[0][0] * x * x + values[0][1] * x + values[0][2], slope = isExponential
                ? Math.Exp(quadratic) : 1;
            residual[0] = (isExponential ? slope : quadratic) - y;
            if (jacobians.AreWanted)
            {
                (jacobians[0, 0, 0], jacobians[0, 0, 1], jacobians[0, 0, 2]) = (slope * x * x, slope * x, slope);
            }
        }
    }
}
