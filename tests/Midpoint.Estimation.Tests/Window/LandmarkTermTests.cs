using Midpoint.Estimation.Visual;
using Midpoint.Estimation.Window;
using Midpoint.Geometry;
using Midpoint.Geometry.Dense;
using Midpoint.Optimization;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Estimation.Tests.Window;

/// <summary>The camera factors exist only as their Schur complement, so that is what meets finite differences.</summary>
public class LandmarkTermTests
{
    private static readonly SolverOptions Exact =
        new() { Method = SolverMethod.GaussNewton, MaxIterations = 40, RelativeTolerance = 0 };

    public static TheoryData<CameraResidual, bool> Kinds => new()
    {
        { CameraResidual.Sphere, false }, { CameraResidual.Plane, false }, { CameraResidual.Sphere, true },
            { CameraResidual.Plane, true },
    };

    [Theory]
    [MemberData(nameof(Kinds))]
    public void The_gradient_by_poses_mounting_offset_and_landmarks_meets_finite_differences(
        CameraResidual residual, bool isElaborate)
    {
        EstimatorParts parts = Fill(residual, isElaborate, trackNoise: 0.5);
        LandmarkTerm term = parts.Map.Term;
        term.Eliminator.GuessTrust = 1;
        Nudge(parts.Cameras.TimeOffsetBlock, 0, 5e-4);
        Nudge(parts.Window.States[2].PoseBlock, 4, 1e-3);
        double[] gradient = Gradient(parts);
        double largest = gradient.Max(Math.Abs);
        Assert.All(Unknowns(term).Zip(gradient).SkipLast(parts.Cameras.Count * Lens.Unknowns), pair =>
        {
            double slope = Slope(step => Nudge(pair.First.Block, pair.First.Index, step), term.Cost);

            // The offset also turns the velocity that a rolling shutter uses, which the Jacobians leave out.
            Assert.Equal(slope, pair.Second, largest * (isElaborate ? 2e-3 : 1e-6));
        });

        foreach (Landmark landmark in term.Landmarks)
        {
            Assert.Equal(0, Slope(step => landmark.InverseDepth += step, term.Cost), 1e-2);
            Assert.Equal(0, Slope(step => landmark.Direction += landmark.Factorization.First * step, term.Cost), 1e-1);
        }
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void The_Hessian_is_the_derivative_of_the_gradient_as_the_landmarks_follow(CameraResidual residual, bool isElaborate)
    {
        EstimatorParts parts = Fill(residual, isElaborate, trackNoise: 0);
        LandmarkTerm term = parts.Map.Term;
        term.Eliminator.GuessTrust = 0;
        Gradient(parts);
        DenseMatrix hessian = new();
        hessian.CopyFrom(term.Linearize(out _));
        hessian.MirrorUpper();
        foreach (var (column, (block, index)) in Unknowns(term).Index().Take(hessian.Rows - parts.Cameras.Count * Lens.Unknowns)
            .Where(unknown => unknown.Index % 5 == 2))
        {
            Nudge(block, index, 1e-6);
            double[] ahead = Gradient(parts);
            Nudge(block, index, -2e-6);
            double[] behind = Gradient(parts);
            Nudge(block, index, 1e-6);
            for (int row = 0; row < ahead.Length; row++)
            {
                Assert.Equal(hessian[row, column], (ahead[row] - behind[row]) / 2e-6,
                    0.02 * Math.Sqrt(hessian[row, row] * hessian[column, column]));
            }
        }
    }

    [Theory]
    [InlineData(LensModel.Pinhole, false)]
    [InlineData(LensModel.Equidistant, false)]
    [InlineData(LensModel.Unified, false)]
    [InlineData(LensModel.Pinhole, true)]
    public void The_gradient_and_Hessian_by_the_lenses_meet_finite_differences(LensModel lens, bool isElaborate)
    {
        EstimatorParts parts = Fill(CameraResidual.Sphere, isElaborate, trackNoise: 0, lens);
        LandmarkTerm term = parts.Map.Term;
        term.Eliminator.GuessTrust = 0;
        Gradient(parts);
        DenseMatrix hessian = new();
        hessian.CopyFrom(term.Linearize(out _));
        hessian.MirrorUpper();

        // The derivatives leave out the turn of a rolling shutter's rows, and tangential distortion.
        double tolerance = isElaborate ? 0.05 : 0.02;
        foreach (var (column, (block, index)) in Unknowns(term).Index().TakeLast(parts.Cameras.Count * Lens.Unknowns))
        {
            double step = 0.5 / Math.Sqrt(hessian[column, column]);
            Nudge(block, index, step);
            double[] ahead = Gradient(parts);
            Assert.Equal(Slope(change => Nudge(block, index, change), term.Cost) * step, ahead[column] * step, tolerance);
            Nudge(block, index, -2 * step);
            double[] behind = Gradient(parts);
            Nudge(block, index, step);
            Assert.All(Enumerable.Range(0, ahead.Length), row => Assert.Equal(hessian[row, column],
                (ahead[row] - behind[row]) / (2 * step), tolerance * Math.Sqrt(hessian[row, row] * hessian[column, column])));
        }
    }

    [Theory]
    [InlineData(LensModel.Pinhole)]
    [InlineData(LensModel.Equidistant)]
    [InlineData(LensModel.Unified)]
    public void Renewing_a_lens_leaves_the_cost_as_its_first_order_had_it(LensModel model)
    {
        EstimatorParts parts = Fill(CameraResidual.Sphere, isElaborate: true, trackNoise: 0, model);
        Lens lens = parts.Cameras.Lenses[0];
        foreach (var (index, change) in ((double[])[2e-3, 1e-3, 1, -1, 2e-3, -1e-3, 3e-4]).Index())
        {
            Nudge(lens.Intrinsics.Block, index, change);
        }

        Nudge(lens.Readout.Block, 0, 3e-3);
        double before = parts.Map.Term.Cost();
        Assert.True(lens.IsStale);
        parts.Calibration.Apply();

        Assert.False(lens.IsStale);
        Assert.InRange(before, 20, 1e5);
        Assert.Equal(before, parts.Map.Term.Cost(), 0.03 * before);
    }

    [Fact]
    public void Shifting_or_turning_everything_stays_unobservable_away_from_the_first_estimates()
    {
        EstimatorParts parts =
            FilledWindow.Of(new Scenario { Duration = 3 }, new EstimatorOptions { Keyframes = 8 }, slides: true);
        LandmarkTerm term = parts.Map.Term;
        foreach (var (index, state) in parts.Window.States.Index())
        {
            Nudge(state.PoseBlock, index % 6, 0.01);
        }

        DenseMatrix hessian = term.Linearize(out _);
        hessian.MirrorUpper();
        foreach (var (shift, turn) in ((Vector3D, Vector3D)[])[(Vector3D.UnitX, default), (default, Vector3D.UnitZ)])
        {
            double[] step = new double[hessian.Columns];
            for (int i = 0; i < term.Blocks.Length - parts.Cameras.Blocks.Length; i++)
            {
                Pose first = PoseManifold.Read(term.Blocks[i].LinearizationPoint);
                (shift + turn.Cross(first.Position)).Write(step.AsSpan(6 * i));
                (first.Rotation.Inverse() * turn).Write(step.AsSpan(6 * i + 3));
            }

            Assert.All(Enumerable.Range(0, hessian.Rows), row =>
                Assert.Equal(0, DenseKernels.Dot(hessian.Row(row), step), 1e-10 * hessian[3, 3]));
        }
    }

    [Fact]
    public void Renewing_first_estimates_gains_no_knowledge_of_yaw()
    {
        var options = new EstimatorOptions { Keyframes = 8 };
        SlidingWindow window = FilledWindow.Of(new Scenario { Duration = 3 }, options, slides: true).Window;
        var transport = new SymmetryTransport(window, hasFreeScale: true);
        ParameterBlock[] blocks =
            [.. window.States.Select(state => state.PoseBlock), window.States[window.FirstInertial].MotionBlock];
        blocks = [.. blocks.Where(block => block != window.Newest.PoseBlock)];
        var random = new Random(2);
        Array.ForEach(blocks, block => Nudge(block, random.Next(6), 0.2));

        double[] Yaw(bool atFirstEstimate) => [.. blocks.SelectMany(block =>
        {
            ReadOnlySpan<double> values = atFirstEstimate ? block.LinearizationPoint : block.Values;
            double[] step = new double[block.Manifold.TangentSize];
            Vector3D.UnitZ.Cross(Vector3D.Read(values)).Write(step);
            (block.Manifold is PoseManifold ? PoseManifold.Read(values).Rotation.Inverse() * Vector3D.UnitZ : default).Write(
                step.AsSpan(3));
            return step;
        })];

        double[] row = [.. Yaw(true).Select(_ => random.NextNormal())];
        double before = DenseKernels.Dot(row, Yaw(true));
        Assert.NotEqual(before, DenseKernels.Dot(row, Yaw(false)), 1e-2);
        transport.Begin(blocks);
        transport.Apply(row);
        Assert.Equal(before, DenseKernels.Dot(row, Yaw(false)), 1e-10);
    }

    private static EstimatorParts Fill(CameraResidual residual, bool isElaborate, double trackNoise, LensModel lens = default)
    {
        var camera = new CameraOptions
        {
            Intrinsics = FilledWindow.LensOf(lens),
            TrackCount = 30,
            TrackNoise = trackNoise,
            StereoBaseline = isElaborate ? 0.1 : null,
            ReadoutTime = isElaborate ? 0.02 : 0,
        };
        var options = new EstimatorOptions { Keyframes = 6, Residual = residual, PixelDrift = 1 };
        return FilledWindow.Of(new Scenario { Duration = 2, Camera = camera }, options);
    }

    /// <summary>The term's gradient once the landmarks alone have converged.</summary>
    private static double[] Gradient(EstimatorParts parts)
    {
        foreach (ParameterBlock block in parts.Window.Problem.Blocks)
        {
            block.IsConstant = true;
        }

        new Solver().Solve(parts.Window.Problem, Exact);
        Array.ForEach(parts.Cameras.Blocks, block => block.Hold(false));
        DenseMatrix reduced = parts.Map.Term.Linearize(out _);
        return [.. Enumerable.Range(0, reduced.Rows).Select(row => reduced.Row(row)[^1])];
    }

    private static IEnumerable<(ParameterBlock Block, int Index)> Unknowns(LandmarkTerm term) =>
        term.Blocks.ToArray().SelectMany(block => Enumerable.Range(0, block.Manifold.TangentSize).Select(index => (block, index)));

    private static void Nudge(ParameterBlock block, int index, double amount)
    {
        double[] step = new double[block.Manifold.TangentSize];
        step[index] = amount;
        block.Manifold.Plus(block.Values, step, block.Values);
    }

    private static double Slope(Action<double> move, Func<double> cost)
    {
        move(1e-7);
        double ahead = cost();
        move(-2e-7);
        double behind = cost();
        move(1e-7);
        return (ahead - behind) / 2e-7;
    }
}
