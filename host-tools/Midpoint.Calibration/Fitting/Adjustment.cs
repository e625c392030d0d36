using Midpoint.Geometry;
using Midpoint.Optimization;

namespace Midpoint.Calibration.Fitting;

/// <summary>What an adjustment may change.</summary>
internal enum Freedom
{
    TargetPoses,
    All,
}

/// <summary>
/// The bundle adjustment of a <see cref="Fit"/>. The target's poses are eliminated, so its cost is linear in their number.
/// </summary>
internal sealed class Adjustment
{
    private const int PoseSize = 6, MostIterations = 60;

    private static readonly SolverOptions Options = new() { Damping = DampingStrategy.Scaled, RelativeTolerance = 1e-6 };

    private readonly Fit _start;
    private readonly Problem _problem = new();
    private readonly ParameterBlock[] _lenses, _cameras, _shots;
    private readonly ParameterBlock _bend;

    /// <param name="robustScale">A view whose RMS error is over this many pixels loses weight.</param>
    public Adjustment(Fit start, Freedom freedom, double? robustScale = null)
    {
        _start = start;
        bool isHeld = freedom == Freedom.TargetPoses;
        _lenses = [.. start.Lenses.Select(lens => new ParameterBlock(lens.Values()) { IsConstant = isHeld })];
        _cameras = [.. start.FirstFromCamera.Select((pose, i) => Block(pose, isConstant: isHeld || i == 0, isLandmark: false))];
        _shots = [.. start.Shots.Select(shot => Block(shot.FirstFromTarget, isConstant: false, isLandmark: true))];
        _bend = new(start.Bend.X, start.Bend.Y, start.Bend.Z) { IsConstant = isHeld || !start.IsBent };
        foreach (var (shot, pose) in start.Shots.Zip(_shots))
        {
            foreach (View view in shot.Views)
            {
                ParameterBlock[] blocks = [pose, _lenses[view.Camera], _cameras[view.Camera], _bend];
                _problem.Add(new ViewFactor(view.Kept, start.Lenses[view.Camera], start.Sheet, blocks)
                {
                    Loss = robustScale is { } scale ? new CauchyLoss(scale * Math.Sqrt(view.Kept.Length)) : null,
                });
            }
        }
    }

    public Fit Solve(int iterations = MostIterations)
    {
        new Solver().Solve(_problem, Options with { MaxIterations = iterations });
        return new Fit(
            _start.Sheet,
            [.. _start.Lenses.Zip(_lenses, (lens, block) => lens.With(block.Values))],
            [.. _cameras.Select(block => PoseManifold.Read(block.Values))],
            [.. _start.Shots.Zip(_shots, (shot, block) => shot with { FirstFromTarget = PoseManifold.Read(block.Values) })])
        {
            IsBent = _start.IsBent,
            Bend = Vector3D.Read(_bend.Values),
        };
    }

    /// <summary>
    /// The standard deviations at the current values, if the corners' errors are independent and as large as the residuals. In
    /// the order of <see cref="Difference"/>. What the views leave wholly open has zero.
    /// </summary>
    public double[] Sigmas()
    {
        ParameterBlock[] blocks = [.. _lenses.Zip(_cameras).SelectMany(pair => (ParameterBlock[])[pair.First, pair.Second])];
        int size = blocks.Sum(block => block.Manifold.TangentSize);
        double[] covariance = new double[size * size];
        _problem.Posterior.Refresh();
        _problem.Posterior.Covariance(blocks, covariance);
        int unknowns = _problem.Blocks.Where(block => !block.IsConstant).Sum(block => block.Manifold.TangentSize);
        double variance = 2 * _problem.Cost() / Math.Max(1, _problem.Factors.Sum(factor => factor.ResidualSize) - unknowns);
        return [.. Enumerable.Range(0, size).Select(i => Math.Sqrt(variance * covariance[i * size + i]))];
    }

    /// <summary>For each camera in turn: the difference of its lens's values, of its position, and of its rotation.</summary>
    public static double[] Difference(Fit a, Fit b) => [.. a.Lenses.SelectMany((lens, i) =>
    {
        double[] step = new double[PoseSize];
        PoseManifold.Instance.Minus(
            PoseManifold.CreateBlock(a.FirstFromCamera[i]).Values, PoseManifold.CreateBlock(b.FirstFromCamera[i]).Values, step);
        return lens.Values().Zip(b.Lenses[i].Values(), (first, second) => first - second).Concat(step);
    })];

    /// <summary>One camera's share of a list in the order of <see cref="Difference"/>.</summary>
    public static (double[] Lens, double[] Pose) Share(Fit fit, double[] all, int camera)
    {
        int start = fit.Lenses.Take(camera).Sum(lens => lens.Values().Length + PoseSize);
        int end = start + fit.Lenses[camera].Values().Length;
        return (all[start..end], all[end..(end + PoseSize)]);
    }

    private static ParameterBlock Block(in Pose pose, bool isConstant, bool isLandmark)
    {
        var block = new ParameterBlock(PoseManifold.Instance) { IsConstant = isConstant, IsLandmark = isLandmark };
        PoseManifold.Write(pose, block.Values);
        return block;
    }
}
