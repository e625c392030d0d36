using System.CommandLine;
using System.Text.Json.Nodes;
using Midpoint.Cli.Hosting;
using Midpoint.Cli.Inputs;
using Midpoint.Fusion;
using Midpoint.Recordings;
using Midpoint.Sensors;

namespace Midpoint.Cli.Commands;

internal sealed class CheckCommand : ICommandDefinition
{
    public Command Create(Terminal terminal)
    {
        var path = new Argument<string>("PATH") { Description = "A recording's folder, a bag or an IMU log." };
        var json = new Option<bool>("--json") { Description = "Print JSON in place of text." };
        var command = new Command("check", "Names what is wrong with a recording or an IMU log, and the fix.") { path, json };
        var (input, settings) = (new InputOptions(command), new SettingsOptions(command, forLogs: true));
        command.SetAction(parsed =>
        {
            IReadOnlyList<Finding> findings;
            try
            {
                Settings stated = settings.Read(parsed);
                findings = FitCheck.All(parsed.GetRequiredValue(path), input.Read(parsed, stated), SettingsOptions.BindAll(stated));
            }
            catch (InputException error) when (parsed.GetValue(json))
            {
                findings = [new Finding(error.Code ?? "bad-setting", Severity.Error, error.Message)];
            }

            int errors = findings.Count(finding => finding.Severity == Severity.Error);
            int warnings = findings.Count(finding => finding.Severity == Severity.Warning);
            if (parsed.GetValue(json))
            {
                terminal.Output.WriteLine(
                    new JsonObject { ["version"] = 1, ["findings"] = new JsonArray([.. findings.Select(ToJson)]) });
            }
            else
            {
                FindingText.Write(terminal.Output, findings);
                terminal.Output.WriteLine(errors + warnings == 0 ? "No fault found." : $"Errors: {errors}. Warnings: {warnings}.");
            }

            return errors > 0 ? ExitCode.BadInput : ExitCode.Done;
        });
        return command;
    }

    private static JsonObject ToJson(Finding finding) =>
        new() { ["code"] = finding.Code, ["severity"] = FindingText.Name(finding.Severity), ["message"] = finding.Message };
}
