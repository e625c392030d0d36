using System.Text.Json;
using System.Text.Json.Nodes;
using Midpoint.Recordings.Evaluation;
using Midpoint.Sensors;

namespace Midpoint.Cli.Evaluation;

/// <summary>The scores of several estimates against one truth.</summary>
internal sealed class EvaluationReport
{
    private const double Degrees = 180 / Math.PI;

    private static readonly (string Key, string Label, string Format, Func<Scored, double?> Value)[] Figures =
    [
        ("ate_m", "ATE (m)", "F4", one => one.Score.Ate),
        ("largest_error_m", "largest error (m)", "F4", one => one.Score.LargestError),
        ("attitude_error_deg", "attitude error (deg)", "F3", one => one.Score.AttitudeError * Degrees),
        ("rpe_m", "RPE over 1 s (m)", "F4", one => one.Score.RelativePositionError),
        ("rpe_deg", "RPE over 1 s (deg)", "F3", one => one.Score.RelativeAttitudeError * Degrees),
        ("drift_percent", "drift (% of distance)", "F3", one => one.Score.Drift * 100),
        ("scale", "scale", "F4", one => one.Score.Scale),
        ("nees_position", "NEES of position", "F2", one => one.Nees?.Position),
        ("nees_attitude", "NEES of attitude", "F2", one => one.Nees?.Attitude),
        ("coverage", "coverage", "F2", one => one.Score.Coverage),
        ("distance_m", "distance (m)", "F1", one => one.Score.Distance),
        ("poses", "poses compared", "F0", one => one.Score.Pairs.Count),
    ];

    private readonly List<Scored> _estimates = [];
    private readonly List<Finding> _findings = [];

    public EvaluationReport(string truthPath, IEnumerable<string> estimatePaths, bool sameFrame)
    {
        var truthAsRead = TrajectoryFile.Read(InFolder(truthPath, "groundtruth.tum"));
        _findings.AddRange(truthAsRead.Findings);
        foreach (string path in estimatePaths)
        {
            var (truth, estimate, mixUp) =
                QuaternionOrder.Reconcile(truthAsRead, TrajectoryFile.Read(InFolder(path, "trajectory.tum")));
            _findings.AddRange(mixUp is null ? estimate.Findings : [.. estimate.Findings, mixUp]);
            TrajectoryScore score = TrajectoryScore.Of(truth.Poses, estimate.Poses) ?? throw new InputException(
                estimate.Path, null,
                $"Fewer than three of its poses ({Range(estimate)}) can be matched with the truth's ({Range(truth)}).",
                "Put both on one clock, with at least one of them at more than 4 Hz.");
            _estimates.Add(new(path, score,
                score.AttitudeError is null ? null : Consistency.Of(truth.Poses, WithUncertainty(estimate), sameFrame)));
        }
    }

    public IEnumerable<Finding> Findings => _findings.Distinct();

    public void WriteTable(TextWriter output) => TextTable.Write(output, [
        ["", .. _estimates.Select(one => one.Name)],
        .. Figures.Select(
            figure => (string[])[figure.Label, .. _estimates.Select(one => TextTable.Cell(figure.Value(one), figure.Format))])]);

    public void WriteJson(TextWriter output)
    {
        static JsonObject Describe(Scored one) => new([
            new("estimate", one.Name),
            .. Figures.Select(figure => KeyValuePair.Create<string, JsonNode?>(
                figure.Key, figure.Value(one) is double value && double.IsFinite(value) ? value : null))]);
        var report = new JsonObject
        {
            ["version"] = 1,
            ["estimates"] = new JsonArray([.. _estimates.Select(Describe)]),
            ["warnings"] =
                new JsonArray([.. Findings.Select(one => new JsonObject { ["code"] = one.Code, ["message"] = one.Message })]),
        };
        output.WriteLine(report.ToJsonString(new JsonSerializerOptions { WriteIndented = true }));
    }

    private static string InFolder(string path, string usualName) => Directory.Exists(path) ? Path.Combine(path, usualName) : path;

    private static string Range(TrajectoryFile file) =>
        FormattableString.Invariant($"{file.Poses[0].TimeNs * 1e-9:F3} to {file.Poses[^1].TimeNs * 1e-9:F3} s");

    /// <summary>A run's states.csv has the covariance of each row of its trajectory.tum, and of no other file.</summary>
    private static IReadOnlyList<TimedPose> WithUncertainty(TrajectoryFile estimate)
    {
        string states = Path.Combine(Path.GetDirectoryName(estimate.Path) ?? "", "states.csv");
        return Path.GetFileName(estimate.Path) == "trajectory.tum" && File.Exists(states)
            ? TrajectoryFile.Read(states).Poses
            : estimate.Poses;
    }

    private sealed record Scored(string Name, TrajectoryScore Score, Consistency? Nees);
}
