using static Midpoint.Cli.Evaluation.TextTable;

namespace Midpoint.Cli.Evaluation;

/// <summary>A sweep's results: a row for each recording or scenario, and optionally for each run.</summary>
internal sealed class SweepTable(IReadOnlyDictionary<string, double> references, bool listsRuns)
{
    private readonly List<string[]> _rows =
        [["", "runs", "failed", "ATE m", "worst m", "coverage", "start s", "worst s", "resets", "NEES p", "NEES r", "ms", "ratio"]];

    private readonly List<double> _ratios = [];

    public bool HasFailures { get; private set; }

    public void Add(string name, IReadOnlyList<SweepRun> runs)
    {
        double? ratio = references.TryGetValue(name, out double reference) ? Median(runs.Select(run => run.Ate)) / reference : null;
        if (references.ContainsKey(name))
        {
            _ratios.Add(ratio ?? double.PositiveInfinity);
        }

        HasFailures |= runs.Any(run => run.Ate is null);
        _rows.Add(Row(name, runs, ratio));
        if (listsRuns && runs.Count > 1)
        {
            _rows.AddRange(runs.Select(run => Row($"  {run.Name}", [run], null)));
        }
    }

    public void Write(TextWriter output)
    {
        TextTable.Write(output, _ratios.Count > 0 ? _rows : [.. _rows.Select(row => row[..^1])]);
        if (_ratios.Count > 0)
        {
            output.WriteLine($"geometric mean of the ratios: {Cell(Math.Exp(_ratios.Average(Math.Log)), "F3")}");
        }
    }

    private static double? Median(IEnumerable<double?> values) => values.OfType<double>().Order().ToArray() is [_, ..] sorted
        ? (sorted[sorted.Length / 2] + sorted[(sorted.Length - 1) / 2]) / 2
        : null;

    private static string[] Row(string name, IReadOnlyList<SweepRun> runs, double? ratio) =>
    [
        name,
        Cell(runs.Count, "F0"),
        Cell(runs.Count(run => run.Ate is null), "F0"),
        Cell(Median(runs.Select(run => run.Ate)), "F4"),
        Cell(runs.Max(run => run.Ate), "F4"),
        Cell(runs.Average(run => run.Coverage), "F2"),
        Cell(Median(runs.Select(run => run.StartDelay)), "F1"),
        Cell(runs.Max(run => run.StartDelay), "F1"),
        Cell(runs.Sum(run => run.Resets), "F0"),
        Cell(runs.Average(run => run.Nees?.Position), "F1"),
        Cell(runs.Average(run => run.Nees?.Attitude), "F1"),
        Cell(runs.Average(run => run.BackEndMs), "F2"),
        Cell(ratio, "F2"),
    ];
}
