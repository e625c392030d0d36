using Midpoint.Geometry;

namespace Midpoint.Optimization.Tests;

public class EliminationTests
{
    private static readonly SolverOptions GaussNewton = Methods.Named("GaussNewton");

    [Theory]
    [InlineData("Nielsen")]
    [InlineData("Scaled")]
    [InlineData("Dogleg")]
    [InlineData("GaussNewton")]
    public void The_Schur_complement_takes_the_same_steps_as_the_whole_system(string method)
    {
        SolverOptions options = Methods.Named(method) with { MaxIterations = 4, InitialRadius = 30 };
        SolverSummary whole = new Solver().Solve(Survey(false).Problem, options),
            reduced = new Solver().Solve(Survey(true).Problem, options);
        Assert.InRange(whole.FinalCost, 0, whole.InitialCost / 10);
        Assert.Equal(4, reduced.Iterations.Count);
        Assert.All(whole.Iterations.Zip(reduced.Iterations), pair => Assert.Equal(1, pair.First.Cost / pair.Second.Cost, 1e-7));
    }

    [Fact]
    public void A_sliding_window_on_a_linear_chain_equals_the_batch_solution()
    {
        (double[] Mean, double[] Covariance) Run(int window)
        {
            var (random, problem, solver) = (new Random(3), new Problem(), new Solver());
            List<ParameterBlock> chain = [new(0, 0), new(0, 0)];
            problem.Add(new PriorFactor(chain[0], Whitening.FromSigmas(1, 2)));
            problem.Add(Link(chain[0], chain[1], random));
            for (int i = 2; i < 30; i++)
            {
                chain.Add(new ParameterBlock(0, 0));
                problem.Add(Link(chain[i], chain[i - 1], random));
                problem.Add(Link(chain[i - 2], chain[i], random));
                if (i >= window)
                {
                    problem.Marginalize([chain[i - window]]);
                }

                solver.Solve(problem, GaussNewton);
            }

            double[] covariance = new double[16];
            problem.Posterior.Covariance([chain[^1], chain[^2]], covariance);
            Assert.Equal(Math.Min(window, 30), problem.Blocks.Count);
            return (chain[^1].Values.ToArray(), covariance);
        }

        var (batch, sliding) = (Run(100), Run(3));
        Assert.All(batch.Mean.Zip(sliding.Mean), pair => Assert.Equal(pair.First, pair.Second, 1e-6));
        Assert.All(batch.Covariance.Zip(sliding.Covariance), pair => Assert.Equal(pair.First, pair.Second, 1e-6));
    }

    [Fact]
    public void Marginalising_keeps_the_minimum_and_the_covariance_and_freezes_first_estimates()
    {
        var (problem, poses, points) = Survey(true);
        new Solver().Solve(problem, GaussNewton);
        double[] before = new double[36], after = new double[36], minimum = poses[3].Values.ToArray();
        problem.Posterior.Covariance([poses[3]], before);
        problem.Marginalize([.. points, poses[1]]);
        PoseManifold.Instance.Plus(minimum, [0.3, 0, -0.2, 0.1, 0.2, 0], poses[3].Values);
        Assert.Equal(minimum, poses[3].LinearizationPoint.ToArray());
        new Solver().Solve(problem, GaussNewton);
        problem.Posterior.Covariance([poses[3]], after);
        Assert.Empty(problem.Factors);
        Assert.All(minimum.Zip(poses[3].Values.ToArray()), pair => Assert.Equal(pair.First, pair.Second, 1e-7));
        Assert.All(before.Zip(after), pair => Assert.Equal(pair.First, pair.Second, 1e-9));
    }

    [Fact]
    public void A_prior_knows_nothing_of_a_direction_that_no_factor_saw()
    {
        var (random, problem) = (new Random(1), new Problem());
        ParameterBlock a = new(0, 0), b = new(0, 0), c = new(0, 0);
        problem.Add(Link(a, b, random));
        problem.Add(Link(a, c, random));
        problem.Marginalize([a]);
        double cost = problem.Cost();
        (b.Values[0], c.Values[0]) = (1000, 1000);
        Assert.Equal(cost, problem.Cost(), 1e-6);
        c.Values[0] += 10;
        Assert.True(problem.Cost() > cost + 1);
    }

    [Fact]
    public void Misuse_is_refused()
    {
        var (problem, poses, points) = Survey(true);
        Assert.Throws<InvalidOperationException>(() => problem.Add(new NumericFactor(1, (_, _) => { }, points[0], points[1])));
        Assert.Throws<InvalidOperationException>(() => problem.Add(problem.Factors[0]));
        Assert.Throws<InvalidOperationException>(() => problem.Marginalize([poses[1]]));
        Assert.Throws<ArgumentException>(() => new NumericFactor(1, (_, _) => { }, poses[0], poses[0]));
        problem.Marginalize(points);
        Assert.Throws<InvalidOperationException>(() => problem.Remove(poses[1]));
    }

    [Fact]
    public void Solving_again_allocates_nothing()
    {
        var (problem, solver, options) = (Survey(true).Problem, new Solver(), new SolverOptions());
        solver.Solve(problem, options);
        long before = GC.GetAllocatedBytesForCurrentThread();
        solver.Solve(problem, options);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    private static NumericFactor Link(ParameterBlock from, ParameterBlock to, Random random)
    {
        double x = random.NextNormal(), y = random.NextNormal();
        return new NumericFactor(2, (v, r) =>
            (r[0], r[1]) = (v[1][0] - v[0][0] - x + 0.5 * v[0][1], v[1][1] - v[0][1] - y), from, to);
    }

    /// <summary>Four poses, the first of them fixed, that each measure twelve points in their own frame.</summary>
    private static (Problem Problem, ParameterBlock[] Poses, ParameterBlock[] Points) Survey(bool eliminates)
    {
        var (random, problem) = (new Random(7), new Problem());
        Vector3D Draw(double sigma) => new Vector3D(random.NextNormal(), random.NextNormal(), random.NextNormal()) * sigma;
        Pose[] truth = [Pose.Identity, .. Enumerable.Range(0, 3).Select(_ => new Pose(Rotation.Exp(Draw(0.4)), Draw(1)))];
        ParameterBlock[] poses = [.. truth.Select(_ => PoseManifold.CreateBlock(Pose.Identity))], points = new ParameterBlock[12];
        poses[0].IsConstant = true;
        for (int j = 0; j < points.Length; j++)
        {
            Vector3D point = Draw(3), guess = point + Draw(0.5);
            points[j] = new ParameterBlock(guess.X, guess.Y, guess.Z) { IsLandmark = eliminates };
            foreach (int i in (int[])[2, 0, 3, 1])
            {
                Vector3D seen = truth[i].Inverse() * point + Draw(0.1);
                void Residual(ReadOnlySpan<double[]> v, Span<double> r) =>
                    ((PoseManifold.Read(v[1]).Inverse() * Vector3D.Read(v[0]) - seen) * 10).Write(r);
                problem.Add(new NumericFactor(3, Residual, points[j], poses[i]));
            }
        }

        return (problem, poses, points);
    }
}
