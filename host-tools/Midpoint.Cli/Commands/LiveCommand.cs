using System.CommandLine;
using Midpoint.Cli.Boards;
using Midpoint.Cli.Hosting;
using Midpoint.Cli.Inputs;
using Midpoint.Cli.Live;
using Midpoint.Cli.Running;
using Midpoint.Deltas;
using Midpoint.Fusion;
using Midpoint.Geometry.Inertial;
using Midpoint.Link;
using Midpoint.Recordings;
using Midpoint.Recordings.Writing;
using Midpoint.Sensors;

namespace Midpoint.Cli.Commands;

internal sealed class LiveCommand(ILiveHost host) : ICommandDefinition
{
    private readonly Option<double?> _duration = new("--duration")
    {
        Description = "Seconds to run; else until Ctrl-C.",
        HelpName = "S",
    };
    private readonly Option<string> _poses = new("--poses")
    {
        Description = "Where poses go as lines of JSON: - for standard output, udp://HOST:PORT, or none.",
        HelpName = "TARGET",
        DefaultValueFactory = _ => PoseStream.ToOutput,
    };

    private readonly Option<double> _patience = new("--patience")
    {
        Description = "Seconds to wait for a frame or a fix that is overdue.",
        HelpName = "S",
        DefaultValueFactory = _ => 0.25,
    };

    public Command Create(Terminal terminal)
    {
        var command = new Command("live", "Records a board, a camera and a GNSS receiver, and fuses them as data arrive.")
        {
            _duration, _poses, _patience,
        };
        var (board, sensors, fusion) = (new BoardArguments(command), new LiveSensors(command), new FusionArguments(command));
        command.SetAction(parsed => Run(terminal, parsed, board, sensors, fusion));
        return command;
    }

    private int Run(
        Terminal terminal, ParseResult parsed, BoardArguments boardArguments, LiveSensors sensors, FusionArguments fusion)
    {
        (FusionOptions options, Settings settings) = fusion.Read(parsed);
        string folder = options.OutputFolder!;
        options = options with { Name = folder, IsLive = true, ReportsTimings = true };
        string target = parsed.GetRequiredValue(_poses);
        double seconds = parsed.Positive(_duration) ?? OptionValues.Largest;
        var patience = TimeSpan.FromSeconds(parsed.Positive(_patience));
        string[] names = sensors.Names(parsed);
        if (names.Length > 0 && boardArguments.KeepsBoardTime(parsed))
        {
            throw new InputException("A camera and a receiver are stamped in the host's time. Leave out --clock board.");
        }

        // All that can be wrong with the arguments shows before anything is captured. The IMU's figures come with the board.
        Rig expected = settings.ToRig(new ImuCalibration(new ImuNoise(1, 1, 1, 1)), names);
        var others = sensors.Open(parsed, expected, host).ToList();
        FusionRun.CheckOptions(expected, options);
        using var interruption = new Interruption();
        var stop = CancellationTokenSource.CreateLinkedTokenSource(interruption.Token);
        using var poseStream = new PoseStream(target, host, stop);
        using BoardSession board = boardArguments.Open(parsed, RecordingWriter.Prepare(folder), host);
        Precompiler.Finish(withLoops: options.Loops is not null);

        var input = new LiveInput(board, others, patience, host, stop);
        try
        {
            StatusMessage? status = input.AwaitBoard();
            if (status is null)
            {
                input.Finish();
                terminal.Error.WriteLine($"error: There is no usable estimate. The board never streamed. {board.Trouble}");
                return ExitCode.NoEstimate;
            }

            terminal.Error.WriteLine(BoardText.Chip(status));
            Rig rig = settings.ToRig(status.ToImuCalibration(), names, input.Findings.Enqueue);
            using var writer = RecordingWriter.BesideCapture(folder, rig);

            // The rig is read back from its files, as a replay will read it, to the last bit.
            using var console = new ConsoleRun(terminal, new FusionRun(Recording.ReadRig(folder), options));
            using var run = new LiveRun(input, console, writer, poseStream, options, host, stop);
            return run.Run(seconds, results: target == PoseStream.ToOutput ? terminal.Error : terminal.Output);
        }
        finally
        {
            input.Finish();
        }
    }
}
