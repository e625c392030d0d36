using System.Text.Json;
using Midpoint.Estimation;
using Midpoint.Fusion.Output;
using Midpoint.Fusion.Statistics;
using Midpoint.Geometry;
using Midpoint.Optimization;
using Midpoint.Recordings.Evaluation;

namespace Midpoint.Fusion.Pages;

/// <summary>What the pages show of a whole run, thinned to a fixed size. One thread may write it out while another adds.</summary>
internal sealed class RunHistory
{
    public const int PathPoints = 6000;

    private const int PlotPoints = 1500, PlottedSolves = 400;

    private readonly Lock _gate = new();
    private readonly Thinned<Estimate> _states = new(PlotPoints);
    private readonly Thinned<PathPoint> _path =
        new(PathPoints, (a, b) => a with { Health = b.Health > Health.Tracking ? b.Health : a.Health });
    private readonly Thinned<Solve> _solves = new(PlottedSolves);
    private readonly LandmarkCloud _landmarks = new();
    private readonly List<Trace> _traces = [];
    private long? _originNs;

    public void Add(in Estimate estimate, SolverSummary solve)
    {
        lock (_gate)
        {
            _originNs ??= estimate.TimeNs;
            _states.Add(estimate);
            _path.Add(new(estimate.TimeNs, estimate.WorldFromBody, estimate.Health));
            _solves.Add(
                _solves.KeepsNext ? new(estimate.TimeNs, solve.InitialCost, solve.FinalCost, [.. solve.Iterations]) : default);
        }
    }

    public void Add(in KeyframeView keyframe)
    {
        lock (_gate)
        {
            _landmarks.Add(keyframe.Landmarks.Span);
        }
    }

    /// <summary>Adds a plot of one or two lines. Where points are merged, each line keeps its largest value.</summary>
    /// <param name="isScattered">Draws dots, on a logarithmic scale that leaves room for outliers.</param>
    /// <returns>What takes a time and the two lines' values.</returns>
    public Action<long, double, double> AddTrace(string title, string[] lines, bool isScattered = false)
    {
        var points = new Thinned<TracePoint>(PlotPoints, (a, b) =>
            new(a.TimeNs, double.MaxNumber(a.First, b.First), double.MaxNumber(a.Second, b.Second)));
        lock (_gate)
        {
            _traces.Add(new(title, lines, isScattered, points));
        }

        return (timeNs, first, second) =>
        {
            lock (_gate)
            {
                _originNs ??= timeNs;
                points.Add(new(timeNs, first, second));
            }
        };
    }

    /// <summary>Writes the properties <c>scene</c>, <c>plots</c> and <c>solves</c>.</summary>
    public void Write(Utf8JsonWriter json, TrajectoryScore? score)
    {
        (Estimate[] States, PathPoint[] Path, Solve[] Solves, Vector3D[] Landmarks, Plot[] Traces, long OriginNs) copy;
        lock (_gate)
        {
            copy = (_states.ToArray(), _path.ToArray(), _solves.ToArray(), _landmarks.ToArray(),
                [.. _traces.Select(trace => trace.ToPlot())], _originNs ?? 0);
        }

        Pose estimateFromTruth = score?.TruthFromEstimate.Inverse() ?? Pose.Identity;
        json.WriteStartObject("scene");
        json.WriteVectors("path", copy.Path.Select(point => point.Pose.Position));
        json.WriteNumbers("health", copy.Path.Select(point => (double)point.Health));
        json.WriteVectors("truth", (score?.Pairs ?? []).Select(pair => estimateFromTruth * pair.Truth.Position));
        json.WriteVectors("landmarks", copy.Landmarks, "F2");
        json.WriteEndObject();

        Plot[] plots = [.. StatePlots.Of(score), .. StatePlots.Of(copy.States), .. copy.Traces, .. PlotSolves(copy.Solves)];
        json.WriteObjects("plots", plots.Where(plot => plot.TimesNs.Any()), plot => plot.Write(json, copy.OriginNs));
        json.WriteObjects("solves", copy.Solves.Where(solve => solve.Iterations.Length > 0), solve =>
        {
            json.WriteRounded("t", Nanoseconds.ToSeconds(solve.TimeNs - copy.OriginNs), "F2");
            json.WriteNumbers("cost", solve.Iterations.Select(step => step.Cost).Prepend(solve.InitialCost), "G7");
            json.WriteNumbers("damping", solve.Iterations.Select(step => step.Damping));
        });
    }

    private static Plot[] PlotSolves(Solve[] solves)
    {
        long[] timesNs = [.. solves.Select(solve => solve.TimeNs)];
        return
        [
            new("Cost of each solve", timesNs,
                [("before", solves.Select(solve => solve.InitialCost)), ("after", solves.Select(solve => solve.FinalCost))])
            {
                IsLogarithmic = true,
            },
            new("Iterations of each solve", timesNs, [("iterations", solves.Select(solve => (double)solve.Iterations.Length))]),
        ];
    }

    private readonly record struct PathPoint(long TimeNs, Pose Pose, Health Health);

    private readonly record struct Solve(long TimeNs, double InitialCost, double FinalCost, SolverIteration[] Iterations);

    private readonly record struct TracePoint(long TimeNs, double First, double Second);

    private sealed record Trace(string Title, string[] Lines, bool IsScattered, Thinned<TracePoint> Points)
    {
        public Plot ToPlot()
        {
            TracePoint[] points = Points.ToArray();
            IEnumerable<double>[] values = [points.Select(point => point.First), points.Select(point => point.Second)];
            return new(Title, points.Select(point => point.TimeNs), Lines.Zip(values))
            {
                IsScattered = IsScattered,
                IsLogarithmic = IsScattered
            };
        }
    }
}
