using System.CommandLine;
using Midpoint.Cli.Boards;
using Midpoint.Cli.Hosting;
using Midpoint.Cli.Inputs;
using Midpoint.Link;
using Midpoint.Recordings;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Cli.Commands;

internal sealed class BoardCommand(ILiveHost host) : ICommandDefinition
{
    private readonly Option<ChipKind> _chip = new("--chip")
    {
        Description = "The chip to model.",
        HelpName = "mpu6050|bmi160|mpu6500",
    };
    private readonly Option<string> _listen = new("--listen")
    {
        Description = "tcp://ADDRESS:PORT, udp://ADDRESS:PORT or a serial port.",
        HelpName = "ADDRESS",
    };

    private readonly Option<int> _baud = BoardArguments.NewBaudOption();
    private readonly Option<string> _recording = new("--recording")
    {
        Description = "Moves the chip as this recording's IMU moved; else as in a simulated flight.",
        HelpName = "PATH",
    };

    private readonly Option<double?> _duration = new("--duration") { Description = "Seconds of data to play.", HelpName = "S" };
    private readonly Option<double> _speed = new("--speed")
    {
        Description = "Plays this many times faster.",
        DefaultValueFactory = _ => 1,
    };
    private readonly Option<int> _seed = new("--seed")
    {
        Description = "Chooses the flight and the noise.",
        DefaultValueFactory = _ => 1,
    };
    private readonly Option<double> _clockError = new("--clock-error")
    {
        Description = "How much too fast the chip's oscillator is, such as 0.02.",
        HelpName = "SHARE",
        DefaultValueFactory = _ => new VirtualBoardOptions().ClockError,
    };

    private readonly Option<double> _corrupt = new("--corrupt")
    {
        Description = "The share of bytes to change.",
        HelpName = "SHARE",
    };
    private readonly Option<double> _drop = new("--drop") { Description = "The share of frames to lose.", HelpName = "SHARE" };
    private readonly Option<string[]> _faults = new("--fault")
    {
        Description = "stall, nack, unplug, freeze, block or reboot between two seconds, such as stall:3:3.6. May be repeated.",
        HelpName = "KIND:FROM:TO",
    };

    private readonly Option<string> _camera = new("--camera")
    {
        Description = "Also plays the first camera's images as Y4M, into a named pipe or - for standard output.",
        HelpName = "PIPE",
    };

    private readonly Option<double> _cameraClockError = new("--camera-clock-error")
    {
        Description = "How much faster the frames come than their stream says, such as 0.002.",
        HelpName = "SHARE",
    };

    private readonly Option<bool> _follow = new("--follow")
    {
        Description = "Plays only the camera, in step with the board whose output comes on standard input.",
    };

    public Command Create(Terminal terminal)
    {
        var command = new Command("board", "Runs the firmware on a model of a chip, in real time, for a host to connect to.")
        {
            _chip, _listen, _baud, _recording, _duration, _speed, _seed, _clockError, _corrupt, _drop, _faults, _camera,
            _cameraClockError, _follow,
        };
        command.SetAction(parsed => Run(parsed, terminal));
        return command;
    }

    private static BoardFault ParseFault(string text) =>
        text.Split(':') is [string name, string from, string to]
        && name.All(char.IsAsciiLetter) && Enum.TryParse(name, ignoreCase: true, out BoardFaultKind kind)
        && OptionValues.Stretch(from, to) is var (start, end)
            ? new BoardFault(kind, start, end - start)
            : throw new InputException(
                $"--fault {text} is not a fault. "
                + "Give stall, nack, unplug, freeze, block or reboot and two times, such as stall:3:3.6.");

    private static BoardCamera OpenCamera(string pipe, Recording? played, Scenario flight, double clockError)
    {
        if (played is not null)
        {
            return new BoardCamera(pipe, played.Rig, played.Read(), clockError);
        }

        var simulator = new Simulator(flight with { Camera = new() { Images = true } });
        return new BoardCamera(pipe, simulator.Rig, simulator.Measurements(), clockError);
    }

    private int Run(ParseResult parsed, Terminal terminal)
    {
        var options = new VirtualBoardOptions
        {
            Chip = parsed.GetValue(_chip),
            Seed = parsed.GetValue(_seed),
            ClockError = parsed.Within(_clockError, -0.1, 0.1),
            CorruptedBytes = parsed.Within(_corrupt, 0, 1),
            DroppedFrames = parsed.Within(_drop, 0, 1),
            Faults = [.. (parsed.GetValue(_faults) ?? []).Select(ParseFault)],
        };
        (string? address, string? pipe) = (parsed.GetValue(_listen), parsed.GetValue(_camera));
        bool hasOneRole = parsed.GetValue(_follow) ? address is null && pipe is not null : address is not null;
        if (!hasOneRole)
        {
            throw new InputException("Give --listen to play a board, or --follow and --camera to play only its camera.");
        }

        (double speed, double? seconds) = (parsed.Within(_speed, 0.01, 1000), parsed.Positive(_duration));
        Recording? played = parsed.GetValue(_recording) is { } path ? Recording.Open(path, new() { Duration = seconds }) : null;
        var flight = new Scenario { Seed = options.Seed, Duration = seconds ?? OptionValues.LongestSimulation, Camera = null };
        BoardCamera? camera = pipe is null ? null : OpenCamera(pipe, played, flight, parsed.Within(_cameraClockError, -0.04, 0.04));
        TextWriter announcements = pipe == "-" ? terminal.Error : terminal.Output;
        if (address is null)
        {
            camera!.Play(PlayingClock.Await(Console.In, announcements), CancellationToken.None);
            return ExitCode.Done;
        }

        using var interruption = new Interruption();
        var stop = CancellationTokenSource.CreateLinkedTokenSource(interruption.Token);
        using Transport transport = host.Listen(address, parsed.GetValue(_baud));
        announcements.WriteLine($"Listening on {transport.Address}");
        IEnumerable<ImuMeasurement> samples = (played?.Read() ?? new Simulator(flight).Measurements()).OfType<ImuMeasurement>();
        VirtualBoard.Serve(samples.Select(imu => imu.Sample), transport, options, speed, Started, stop.Token);
        camera?.Finish();
        return ExitCode.Done;

        void Started(Func<long> dataNs)
        {
            // The first reading includes the time that the clock takes to compile.
            _ = dataNs();
            var clock = new PlayingClock(dataNs(), HostClock.NowNs, speed);
            announcements.WriteLine(clock.Line);
            camera?.Start(clock, stop);
        }
    }
}
