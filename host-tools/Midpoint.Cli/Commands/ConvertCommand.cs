using System.CommandLine;
using Midpoint.Cli.Hosting;
using Midpoint.Cli.Inputs;
using Midpoint.Recordings;

namespace Midpoint.Cli.Commands;

internal sealed class ConvertCommand : ICommandDefinition
{
    public Command Create(Terminal terminal)
    {
        var inputs = new Argument<string[]>("INPUT")
        {
            Description = "A ROS 1 bag, MCAP file, KITTI drive, or IMU, GNSS or pose log. Several make one recording.",
            Arity = ArgumentArity.OneOrMore,
        };
        var output = new Option<string>("--out") { Description = "The folder to write.", HelpName = "DIR", Required = true };
        var command = new Command("convert", "Writes bags and foreign logs as a recording.") { inputs, output };
        var (input, settings) = (new InputOptions(command), new SettingsOptions(command, forLogs: true));
        command.SetAction(parsed =>
        {
            var progress = new Progress(terminal with { IsInteractive = false });
            Conversion result = RecordingConverter.Convert(
                parsed.GetRequiredValue(inputs), parsed.GetRequiredValue(output),
                input.Read(parsed, settings.ReadAsRunWould(parsed)), seconds =>
                {
                    if (progress.IsDue)
                    {
                        progress.Show($"{seconds:F0} s written");
                    }
                });
            FindingText.Write(terminal.Error, result.Findings);
            foreach (ConvertedSensor sensor in result.Sensors)
            {
                terminal.Output.WriteLine($"{sensor.Name}: {sensor.Count} readings from {sensor.Origin}");
            }

            terminal.Output.WriteLine($"Wrote {parsed.GetRequiredValue(output)}");
            return ExitCode.Done;
        });
        return command;
    }
}
