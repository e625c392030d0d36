using System.CommandLine;
using Midpoint.Cli.Evaluation;
using Midpoint.Cli.Hosting;
using Midpoint.Geometry;
using Midpoint.Recordings.Evaluation;
using Midpoint.Recordings.Writing;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Cli.Commands;

internal sealed class SimulateCommand : ICommandDefinition
{
    private const double ProgressSeconds = 10;

    public Command Create(Terminal terminal)
    {
        var output = new Option<string>("--out") { Description = "The folder to write.", HelpName = "DIR", Required = true };
        var seed = new Option<int>("--seed")
        {
            Description = "Chooses the path, the scene and the noise.",
            DefaultValueFactory = _ => 1,
        };
        var duration = new Option<double?>("--duration") { Description = "The length in seconds; 30 by default.", HelpName = "S" };
        var scenario = new ScenarioOptions();
        var command = new Command("simulate", "Writes a simulated recording with its truth.") { output, seed, duration };
        scenario.AddTo(command);
        command.SetAction(parsed =>
        {
            var simulator = new Simulator(scenario.Read(parsed, parsed.GetValue(seed), parsed.GetValue(duration)));
            string folder = parsed.GetRequiredValue(output);
            Write(simulator, folder, terminal.Error);
            string[] sensors =
                ["imu0", .. simulator.Rig.Cameras.Select(camera => camera.Name), .. simulator.Rig.Aids.Select(aid => aid.Name)];
            terminal.Output.WriteLine(
                $"Wrote {simulator.Scenario.Duration} s of {string.Join(", ", sensors)} and groundtruth.tum to {folder}");
            return ExitCode.Done;
        });
        return command;
    }

    private static void Write(Simulator simulator, string folder, TextWriter progress)
    {
        using var writer = new RecordingWriter(folder, simulator.Rig);
        writer.WriteTruth(simulator.Truth().Select(truth => new TimedPose(truth.TimeNs, truth.WorldFromBody)));
        double reported = 0;
        foreach (Measurement measurement in simulator.Measurements())
        {
            writer.Write(measurement);
            if (measurement is ImageMeasurement
                && Nanoseconds.ToSeconds(measurement.TimeNs - simulator.StartNs) >= reported + ProgressSeconds)
            {
                reported += ProgressSeconds;
                progress.WriteLine($"{reported} of {simulator.Scenario.Duration} s");
            }
        }
    }
}
