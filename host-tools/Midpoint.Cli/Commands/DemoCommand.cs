using System.CommandLine;
using System.Text;
using Midpoint.Cli.Fusion;
using Midpoint.Cli.Output;
using Midpoint.Recordings.Evaluation;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Cli.Commands;

internal sealed class DemoCommand : ICommandDefinition
{
    private const double LongestDuration = 3600;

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

    public Command Create(Terminal terminal)
    {
        var command = new Command("demo", "Runs the whole chain on a simulated flight: chip, firmware, wire, camera and window.")
        {
            _seed, _duration,
        };
        var fusion = new FusionOptions(command, defaultOutput: "midpoint-demo");
        command.SetAction(parsed => Run(terminal, parsed, fusion.Read(parsed)));
        return command;
    }

    private int Run(Terminal terminal, ParseResult parsed, FusionSettings settings)
    {
        settings.Settings.RejectUnbound();
        double seconds = parsed.GetValue(_duration);
        if (seconds is not (> 0 and <= LongestDuration))
        {
            throw new InputException($"--duration is {seconds}. Give seconds above 0, up to {LongestDuration}.");
        }

        var simulator =
            new Simulator(new Scenario { Seed = parsed.GetValue(_seed), Duration = seconds, Camera = new() { Images = true } });
        using var interruption = new Interruption();
        using var session = new Session(terminal, "demo", simulator.Rig, settings);
        session.Progress.Print($"Flying for {seconds} s through a rendered room, with the firmware reading a simulated MPU6050.");
        session.Folder.WriteWhole(OutputFolder.DemoTruth, stream =>
        {
            foreach (TrueState truth in simulator.Truth())
            {
                stream.Write(Encoding.ASCII.GetBytes(TrajectoryFile.Line(truth.TimeNs, truth.WorldFromBody) + "\n"));
            }
        });

        IEnumerable<Measurement> measurements = VirtualBoard.ViaDevice(simulator.Measurements(), simulator.Rig.Imu);
        Playback.Play(session, measurements, simulator.StartNs, simulator.EndNs, settings.ViewPort is not null, interruption.Token);
        return session.Finish(session.Folder[OutputFolder.DemoTruth]);
    }
}
