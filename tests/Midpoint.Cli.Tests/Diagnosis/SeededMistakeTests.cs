using Midpoint.Fusion;
using Midpoint.Recordings;
using Midpoint.Sensors;
using Midpoint.Simulation;
using Xunit.Abstractions;

namespace Midpoint.Cli.Tests;

/// <summary>The worst outcome is a wrong trajectory about which nothing is said.</summary>
public sealed class SeededMistakeTests(ITestOutputHelper output)
{
    private const int RunsPerRig = 20;

    [Fact]
    public void At_most_one_run_in_fifty_is_wrong_without_a_warning()
    {
        using var scratch = new ScratchFolder();
        var draw = new Random(1);
        Scenario[] rigs = [Mistakes.Mono, Mistakes.Stereo, Mistakes.Positions, Mistakes.Car, Mistakes.Odometry];
        List<string> silent = [];
        int wrong = 0;
        foreach (var (index, scenario) in rigs.Index())
        {
            string clean = Runs.Record(scratch[$"{index}"], scenario);
            RunSummary sound = FusionRun.Process(Recording.Open(clean));
            string[] usual = Warnings(sound);
            for (int run = 0; run < RunsPerRig; run++)
            {
                Mistake[] made = draw.GetItems(Mistakes.For(new Simulator(scenario).Rig, draw), 1 + run % 2);
                string[] faults = [.. made.Select(mistake => mistake.Fault).OfType<string>()];
                string path = faults.Length == 0
                    ? clean
                    : Runs.Record(scratch[$"{index}-{run}"], faults.Aggregate(scenario, ScenarioFaults.Add));

                // Seeking a cause takes most of the time and only adds warnings, so it is left to the runs that have none.
                var (error, isWarned) = Run(path, made, usual, diagnoses: false);
                bool isWrong = error > 3 * sound.Score!.Ate;
                wrong += isWrong ? 1 : 0;
                if (isWrong && !isWarned && !Run(path, made, usual, diagnoses: true).IsWarned)
                {
                    silent.Add($"rig {index}, {string.Join(" and ", made.Select(mistake => mistake.Name))}: "
                        + $"{error:F3} m against {sound.Score.Ate:F3} m");
                }
            }
        }

        int runs = rigs.Length * RunsPerRig;
        string outcome = $"{wrong} of {runs} runs are wrong or refused, {silent.Count} silently.\n{string.Join('\n', silent)}";
        output.WriteLine(outcome);
        Assert.True(wrong > runs / 2 && silent.Count <= runs / 50, outcome);
    }

    private static string[] Warnings(RunSummary summary) =>
        [.. summary.Findings.Where(finding => finding.Severity > Severity.Info).Select(finding => finding.Code)];

    /// <param name="usual">The warnings of the clean run, which do not count.</param>
    private static (double Error, bool IsWarned) Run(string path, Mistake[] made, string[] usual, bool diagnoses)
    {
        try
        {
            var settings = Settings.Load(null, made.SelectMany(mistake => mistake.Settings));
            var recording = Recording.Open(path, new() { Settings = settings });
            RunSummary summary = FusionRun.Process(recording, new() { Diagnoses = diagnoses });
            bool isWarned = summary.Failure is not null || Warnings(summary).Except(usual).Any();
            return (summary.Score?.Ate ?? double.PositiveInfinity, isWarned);
        }
        catch (InputException)
        {
            return (double.PositiveInfinity, true);
        }
    }
}
