using System.Globalization;
using Midpoint.Estimation;
using Midpoint.Estimation.Tests.Window;
using Midpoint.Estimation.Visual;
using Midpoint.Geometry;
using Midpoint.Optimization;
using Midpoint.Simulation;

namespace Midpoint.Benchmarks;

/// <summary>
/// A full window, moved off its minimum and solved back to it, by us and by Ceres. So that both have the same problem, the
/// tracks have no drift and fixed weights, and the calibration and the first pose are constant. Both stop at the first
/// step that comes within 0.02 % of the minimum.
/// </summary>
internal sealed class WindowBenchmark : IBenchmark
{
    private static readonly SolverOptions Steps = new() { Method = SolverMethod.GaussNewton, EvaluateFinalCost = false };

    public string Name => "window";

    public string Description => "one window solved to convergence, beside Ceres";

    public void Run()
    {
        using var folder = new ScratchFolder();
        var ceres = NativePeer.TryBuild("ceres_window.cpp", folder, "libceres-dev", "-I/usr/include/eigen3", "-lceres", "-lglog");
        var table = new Table("States", "Landmarks", "Observations", "Solver", "Iterations", "Final cost", "ms", "Ratio");
        foreach (int keyframes in (int[])[10, 20])
        {
            EstimatorParts parts = Fill(keyframes);
            Action displace = Displacer(parts);
            var solver = new Solver();
            Problem problem = parts.Window.Problem;
            double target = problem.Cost() * 1.0002;
            SolverOptions options = Steps with { MaxIterations = 0 };
            void Solve()
            {
                displace();
                solver.Solve(problem, options);
            }

            do
            {
                options = options with { MaxIterations = options.MaxIterations + 1 };
                Solve();
            }
            while (problem.Cost() > target && options.MaxIterations < Steps.MaxIterations);

            double seconds = Timing.Of(Solve).Seconds, cost = problem.Cost();
            List<Landmark> landmarks = parts.Map.Term.Landmarks;
            string[] size = [$"{keyframes}", $"{landmarks.Count}", $"{landmarks.Sum(landmark => landmark.Observations.Length)}"];
            table.Row([.. size, "Midpoint", $"{solver.Summary.Iterations.Count}", $"{cost:F1}", $"{seconds * 1e3:F2}", "1"]);

            displace();
            WindowExport.Write(folder["window.bin"], parts);
            foreach (string[] cells in ceres?.Run(folder["window.bin"], $"{target}").Select(line => line.Split(' ')) ?? [])
            {
                double[] figures = [.. cells[1..].Select(cell => double.Parse(cell, CultureInfo.InvariantCulture))];
                table.Row([.. size, $"Ceres, {cells[0]}", $"{figures[2]}", $"{figures[1]:F1}", $"{figures[0] * 1e3:F2}",
                    $"{figures[0] / seconds:F1}"]);
            }
        }
    }

    private static EstimatorParts Fill(int keyframes)
    {
        EstimatorParts parts = FilledWindow.Of(new Scenario { Duration = 10 }, new EstimatorOptions
        {
            Keyframes = keyframes,
            PixelDrift = 0.001,
            AdaptNoise = false,
            Extrinsic = ExtrinsicMode.Fixed,
            EstimateTimeOffset = false,
            EstimateLens = false,
            EstimateReadout = false,
            EstimateImuGains = false,
        });
        parts.Window.States[0].PoseBlock.IsConstant = true;
        parts.Map.Term.Landmarks.RemoveAll(landmark => !landmark.HasDepth || landmark.Observations.Length < 2);
        parts.Map.Term.Eliminator.GuessTrust = 0;

        // This makes the noise VINS-Mono's 1.5 pixels, and stops each track's own weight from being learnt.
        parts.Map.Noise.Inflation = 3;
        parts.Map.Term.Landmarks.ForEach(landmark => landmark.NoiseScale = 1);
        new Solver().Solve(parts.Window.Problem, Steps);
        return parts;
    }

    /// <summary>Gives an action that puts every unknown at the same place, about two centimetres or five per cent off.</summary>
    private static Action Displacer(EstimatorParts parts)
    {
        var random = new Random(1);
        Vector3D Draw(double size) =>
            new Vector3D(random.NextDouble() - 0.5, random.NextDouble() - 0.5, random.NextDouble() - 0.5) * (2 * size);
        var states = parts.Window.States.Skip(1).Select(state => (state, values: state.Values with
        {
            WorldFromBody = state.WorldFromBody * new Pose(Rotation.Exp(Draw(0.001)), Draw(0.02)),
            Velocity = state.Velocity + Draw(0.05),
        })).ToList();
        var landmarks = parts.Map.Term.Landmarks
            .Select(landmark =>
                (landmark, values: (landmark.Origin, landmark.Direction, landmark.InverseDepth * (1 + Draw(0.05).X)))).ToList();
        return () =>
        {
            states.ForEach(static at => at.state.Values = at.values);
            landmarks.ForEach(static at => (at.landmark.Origin, at.landmark.Direction, at.landmark.InverseDepth) = at.values);
        };
    }
}
