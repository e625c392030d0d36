using System.Diagnostics;
using Midpoint.Estimation;
using Midpoint.Estimation.Tests.Window;
using Midpoint.Simulation;

namespace Midpoint.Benchmarks;

/// <summary>
/// The two halves of a keyframe's work in a window that is full: solving, and sliding into the square-root prior.
/// </summary>
internal sealed class MarginalisationBenchmark : IBenchmark
{
    private const int Passes = 3, WarmUpKeyframes = 40;

    public string Name => "marginalisation";

    public string Description => "sliding a full window at a keyframe, beside solving it";

    public void Run()
    {
        var table = new Table("Keyframes", "Solve ms", "Marginalise ms");
        foreach (int keyframes in (int[])[10, 20, 30])
        {
            var passes = Enumerable.Range(0, Passes).Select(_ => Pass(keyframes)).ToList();
            double solve = Timing.Quickest(passes.Select(pass => pass.Solves)).Average();
            double slide = Timing.Quickest(passes.Select(pass => pass.Slides)).Average();
            table.Row($"{keyframes}", $"{solve * 1e3:F2}", $"{slide * 1e3:F2}");
        }
    }

    private static (double[] Solves, double[] Slides) Pass(int keyframes)
    {
        List<double> solves = [], slides = [];
        FilledWindow.Step(new Scenario { Duration = 30 }, new EstimatorOptions { Keyframes = keyframes }, (parts, frame) =>
        {
            long start = Stopwatch.GetTimestamp();
            parts.Stepper.Solve(frame);
            if (parts.Window.Newest.IsKeyframe)
            {
                solves.Add(Timing.Since(start));
                start = Stopwatch.GetTimestamp();
                parts.Slider.Slide();
                slides.Add(Timing.Since(start));
            }

            return true;
        });
        return ([.. solves.Skip(WarmUpKeyframes)], [.. slides.Skip(WarmUpKeyframes)]);
    }
}
