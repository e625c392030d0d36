using System.CommandLine;
using Midpoint.Cli.Evaluation;
using Midpoint.Cli.Hosting;

namespace Midpoint.Cli.Commands;

internal sealed class EvalCommand : ICommandDefinition
{
    public Command Create(Terminal terminal)
    {
        var truth = new Argument<string>("TRUTH")
        {
            Description = "A TUM or EuRoC trajectory, or a recording with groundtruth.tum.",
        };
        var estimates = new Argument<string[]>("ESTIMATE")
        {
            Description = "One or more trajectories, or folders that runs wrote.",
            Arity = ArgumentArity.OneOrMore,
        };
        var sameFrame = new Option<bool>("--same-frame")
        {
            Description = "For NEES: a position or pose sensor put the estimates in the truth's frame, so do not align them.",
        };
        var json = new Option<bool>("--json") { Description = "Print JSON in place of a table." };
        var command = new Command("eval", "Scores trajectories against the truth: ATE, RPE, drift and NEES.")
        {
            truth, estimates, sameFrame, json,
        };
        command.SetAction(parsed =>
        {
            var report = new EvaluationReport(
                parsed.GetRequiredValue(truth), parsed.GetRequiredValue(estimates), parsed.GetValue(sameFrame));
            FindingText.Write(terminal.Error, report.Findings);
            if (parsed.GetValue(json))
            {
                report.WriteJson(terminal.Output);
            }
            else
            {
                report.WriteTable(terminal.Output);
            }

            return ExitCode.Done;
        });
        return command;
    }
}
