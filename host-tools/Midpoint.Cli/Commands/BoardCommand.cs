using System.CommandLine;
using System.Globalization;
using Midpoint.Cli.Boards;
using Midpoint.Link;
using Midpoint.Recordings;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Cli.Commands;

internal sealed class BoardCommand : ICommandDefinition
{
    private const double UsualDuration = 86_400;

    private readonly Option<ChipKind> chip = new("--chip")
    {
        Description = "The chip to model.",
        HelpName = "mpu6050|bmi160|mpu6500",
    };
    private readonly Option<string> listen = new("--listen")
    {
        Description = "tcp://ADDRESS:PORT, udp://ADDRESS:PORT or a serial port.",
        HelpName = "ADDRESS",
        Required = true,
    };

    private readonly Option<int> baud = BoardArguments.NewBaudOption();
    private readonly Option<string> recording = new("--recording")
    {
        Description = "Moves the chip as this recording's IMU moved; else as in a simulated flight.",
        HelpName = "PATH",
    };

    private readonly Option<double?> duration = new("--duration") { Description = "Seconds of data to play.", HelpName = "S" };
    private readonly Option<double> speed = new("--speed")
    {
        Description = "Plays this many times faster.",
        DefaultValueFactory = _ => 1,
    };
    private readonly Option<int> seed = new("--seed")
    {
        Description = "Chooses the flight and the noise.",
        DefaultValueFactory = _ => 1,
    };
    private readonly Option<double> clockError = new("--clock-error")
    {
        Description = "How much too fast the chip's oscillator is, such as 0.02.",
        HelpName = "SHARE",
        DefaultValueFactory = _ => new VirtualBoardOptions().ClockError,
    };

    private readonly Option<double> corrupt = new("--corrupt")
    {
        Description = "The share of bytes to change.",
        HelpName = "SHARE",
    };
    private readonly Option<double> drop = new("--drop") { Description = "The share of frames to lose.", HelpName = "SHARE" };
    private readonly Option<string[]> faults = new("--fault")
    {
        Description = "stall, nack, unplug, freeze, block or reboot between two seconds, such as stall:3:3.6. May be repeated.",
        HelpName = "KIND:FROM:TO",
    };

    private readonly Option<string> camera = new("--camera")
    {
        Description = "Also plays the first camera's images as Y4M, into a named pipe or - for standard output.",
        HelpName = "PIPE",
    };

    private readonly Option<double> cameraClockError = new("--camera-clock-error")
    {
        Description = "How much faster the frames come than their stream says, such as 0.002.",
        HelpName = "SHARE",
    };

    public Command Create(Terminal terminal)
    {
        var command = new Command("board", "Runs the firmware on a model of a chip, in real time, for a host to connect to.")
        {
            chip, listen, baud, recording, duration, speed, seed, clockError, corrupt, drop, faults, camera, cameraClockError,
        };
        command.SetAction(parsed => Run(parsed, terminal));
        return command;
    }

    private static BoardFault ParseFault(string text) =>
        text.Split(':') is [string name, string from, string to]
        && name.All(char.IsAsciiLetter) && Enum.TryParse(name, ignoreCase: true, out BoardFaultKind kind)
        && double.TryParse(from, CultureInfo.InvariantCulture, out double start)
        && double.TryParse(to, CultureInfo.InvariantCulture, out double end) && start >= 0 && end > start && end <= UsualDuration
            ? new BoardFault(kind, start, end - start)
            : throw new InputException(
                $"--fault {text} is not a fault. "
                + "Give stall, nack, unplug, freeze, block or reboot and two times, such as stall:3:3.6.");

    private static double Within(ParseResult parsed, Option<double> option, double least, double most) =>
        parsed.GetValue(option) is var value && value >= least && value <= most
            ? value
            : throw new InputException($"{option.Name} must be from {least} to {most}.");

    private int Run(ParseResult parsed, Terminal terminal)
    {
        var options = new VirtualBoardOptions
        {
            Chip = parsed.GetValue(chip),
            Seed = parsed.GetValue(seed),
            ClockError = Within(parsed, clockError, -0.1, 0.1),
            CorruptedBytes = Within(parsed, corrupt, 0, 1),
            DroppedFrames = Within(parsed, drop, 0, 1),
            Faults = [.. (parsed.GetValue(faults) ?? []).Select(ParseFault)],
        };
        double pace = Within(parsed, speed, 0.01, 1000);
        double? seconds = parsed.GetValue(duration) is { } given ? BoardArguments.Positive(given, duration) : null;
        Recording? played = parsed.GetValue(recording) is { } path ? Recording.Open(path, new() { Duration = seconds }) : null;
        var flight = new Scenario { Seed = options.Seed, Duration = seconds ?? UsualDuration, Camera = null };
        string? pipe = parsed.GetValue(camera);
        BoardCamera? beside = pipe is null ? null : OpenCamera(pipe, played, flight, Within(parsed, cameraClockError, -0.04, 0.04));

        using var interruption = new Interruption();
        var stop = CancellationTokenSource.CreateLinkedTokenSource(interruption.Token);
        using var transport = Transport.Listen(parsed.GetRequiredValue(listen), parsed.GetValue(baud));
        (pipe == "-" ? terminal.Error : terminal.Output).WriteLine($"Listening on {transport.Address}");
        IEnumerable<ImuMeasurement> samples = (played?.Read() ?? new Simulator(flight).Measurements()).OfType<ImuMeasurement>();
        VirtualBoard.Serve(
            samples.Select(imu => imu.Sample), transport, options, pace, clock => beside?.Start(clock, pace, stop), stop.Token);
        beside?.Finish();
        return ExitCode.Done;
    }

    private static BoardCamera OpenCamera(string pipe, Recording? played, Scenario flight, double clockError)
    {
        if (played is not null)
        {
            return new BoardCamera(pipe, played.Rig, played.Read(), clockError);
        }

        var simulator = new Simulator(flight with { Camera = new() { Images = true } });
        return new BoardCamera(pipe, simulator.Rig, simulator.Measurements(), clockError);
    }
}
