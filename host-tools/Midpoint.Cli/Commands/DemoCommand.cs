using System.CommandLine;
using Midpoint.Cli.Evaluation;
using Midpoint.Cli.Hosting;
using Midpoint.Cli.Running;
using Midpoint.Fusion;
using Midpoint.Recordings.Evaluation;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Cli.Commands;

internal sealed class DemoCommand : ICommandDefinition
{
    private const double LongestDuration = 3600;
    private const string TruthName = "demo-truth.tum";

    private readonly Option<int> _seed = new("--seed")
    {
        Description = "Chooses the path, the room and the noise.",
        DefaultValueFactory = _ => 1,
    };
    private readonly Option<double> _duration = new("--duration")
    {
        Description = "Seconds to fly.",
        HelpName = "S",
        DefaultValueFactory = _ => 30,
    };
    private readonly Option<bool> _ideal = new("--ideal")
    {
        Description = "Fly an exactly calibrated rig with a global shutter, in place of a cheap one.",
    };

    public Command Create(Terminal terminal)
    {
        var command = new Command("demo", "Runs the whole chain on a simulated flight: chip, firmware, wire, camera and window.")
        {
            _seed, _duration, _ideal,
        };
        var fusion = new FusionArguments(command, defaultOutput: "midpoint-demo");
        command.SetAction(parsed => Run(terminal, parsed, fusion.Read(parsed).Options));
        return command;
    }

    private int Run(Terminal terminal, ParseResult parsed, FusionOptions options)
    {
        double seconds = parsed.GetValue(_duration);
        if (seconds is not (> 0 and <= LongestDuration))
        {
            throw new InputException($"--duration is {seconds}. Give seconds above 0, up to {LongestDuration}.");
        }

        bool isIdeal = parsed.GetValue(_ideal);
        var flight = new Scenario { Seed = parsed.GetValue(_seed), Duration = seconds, Camera = new() { Images = true } };
        var simulator = new Simulator(isIdeal ? flight : ScenarioFaults.Add(flight, "cheap-rig"));
        using var interruption = new Interruption();
        using var run = new ConsoleRun(terminal, new FusionRun(simulator.Rig, options with { Name = "demo" }));
        run.Progress.Print($"Flying for {seconds} s through a rendered room, with the firmware reading a simulated MPU6050.");
        run.Progress.Print(isIdeal
            ? "The rig is exactly calibrated."
            : "The rig is a cheap one: uncalibrated gains, a rough lens, a rolling shutter, late stamps, blur and changing light.");
        string truthPath = Path.Combine(options.OutputFolder!, TruthName);
        WriteTruth(truthPath, simulator);

        IEnumerable<Measurement> measurements = VirtualBoard.ViaDevice(simulator.Measurements(), simulator.Rig.Imu);
        Playback.Play(run, measurements, simulator.StartNs, simulator.EndNs, interruption.Token);
        int exitCode = run.Finish(terminal.Output, truthPath);
        if (exitCode == ExitCode.Done)
        {
            LearntAgainstTruth.Write(terminal.Output, run.Fusion.Estimator.Learnt, simulator.TrueRig);
        }

        return exitCode;
    }

    private static void WriteTruth(string path, Simulator simulator)
    {
        using var file = new StreamWriter(path) { NewLine = "\n" };
        foreach (TrueState truth in simulator.Truth())
        {
            file.WriteLine(TrajectoryFile.Line(truth.TimeNs, truth.WorldFromBody));
        }
    }
}
