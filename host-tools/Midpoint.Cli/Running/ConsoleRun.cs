using Midpoint.Cli.Hosting;
using Midpoint.Fusion;

namespace Midpoint.Cli.Running;

/// <summary>Shows a run on the terminal: its findings as they come, a status line, and its result.</summary>
internal sealed class ConsoleRun : IDisposable
{
    private readonly Terminal _terminal;

    /// <param name="fusion">It is disposed with this.</param>
    public ConsoleRun(Terminal terminal, FusionRun fusion)
    {
        (_terminal, Fusion, Progress) = (terminal, fusion, new Progress(terminal));
        fusion.Reported += finding => Progress.Print(FindingText.Line(finding));

        // Scoring and the report would otherwise come on top of the run's garbage, and set its peak of memory.
        fusion.Finishing += () => GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        if (fusion.ViewAddress is { } address)
        {
            Progress.Print($"Watch at {address}");
        }
    }

    public FusionRun Fusion { get; }

    public Progress Progress { get; }

    public string Status => Fusion.Totals.Latest is { } latest
        ? $"{latest.Health.ToString().ToLowerInvariant()}, {Fusion.Totals.TrackedDistance:F1} m"
        : "waiting to start";

    /// <summary>Finishes the run, prints its result, and gives the exit code.</summary>
    public int Finish(TextWriter results, string? truthPath = null)
    {
        RunSummary summary = Fusion.Finish(truthPath);
        Progress.Clear();
        if (summary.Failure is not null)
        {
            _terminal.Error.WriteLine($"error: There is no usable estimate. {summary.Failure}");
            return ExitCode.NoEstimate;
        }

        RunTotals totals = summary.Totals;
        results.WriteLine($"{totals.Poses} poses over {totals.Duration:F1} s; tracked for {100 * totals.TrackedShare:F0} % of the "
            + $"time and {totals.TrackedDistance:F1} m, {summary.Resets} resets"
            + (summary.Loops is { } loops ? $", {loops.Count} loops" : ""));
        if (summary.Score is { } score)
        {
            results.WriteLine($"Error against truth: {score.Ate:F3} m RMS after rigid alignment"
                + (summary.Loops?.Score is { } afterLoops ? $"; {afterLoops.Ate:F3} m smoothed, with loops" : ""));
        }

        results.WriteLine($"Report: {summary.ReportPath}");
        return ExitCode.Done;
    }

    public void Dispose()
    {
        Progress.Clear();
        Fusion.Dispose();
    }
}
