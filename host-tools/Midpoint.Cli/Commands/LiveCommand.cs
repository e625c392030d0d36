using System.CommandLine;
using Midpoint.Cli.Boards;
using Midpoint.Cli.Fusion;
using Midpoint.Cli.Inputs;
using Midpoint.Cli.Live;
using Midpoint.Cli.Pages;
using Midpoint.Estimation;
using Midpoint.Estimation.Loops;
using Midpoint.Geometry.Inertial;
using Midpoint.Link;
using Midpoint.Recordings;
using Midpoint.Recordings.Writing;
using Midpoint.Sensors;
using Midpoint.Vision;

namespace Midpoint.Cli.Commands;

internal sealed class LiveCommand : ICommandDefinition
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
        var (board, sensors, fusion) = (new BoardArguments(command), new LiveSensors(command), new FusionOptions(command));
        command.SetAction(parsed => Run(terminal, parsed, board, sensors, fusion.Read(parsed)));
        return command;
    }

    private int Run(
        Terminal terminal, ParseResult parsed, BoardArguments boardArguments, LiveSensors sensors, FusionSettings settings)
    {
        string target = parsed.GetRequiredValue(_poses);
        settings = settings with { IsLive = true, ReportsTimings = true, StreamsPoses = target == PoseStream.ToOutput };
        settings.Settings.RejectUnbound();
        double seconds = parsed.Positive(_duration) ?? OptionValues.Largest;
        var wait = TimeSpan.FromSeconds(parsed.Positive(_patience));
        string[] names = sensors.Names(parsed);
        if (names.Length > 0 && boardArguments.KeepsBoardTime(parsed))
        {
            throw new InputException("A camera and a receiver are stamped in the host's time. Leave out --clock board.");
        }

        // All that can be wrong with the arguments shows before anything is captured. The IMU's figures come with the board.
        Rig expected = settings.Settings.ToRig(new ImuCalibration(new ImuNoise(1, 1, 1, 1)), names);
        var others = sensors.Open(parsed, expected).ToList();
        CheckSettings(expected, settings);
        using var interruption = new Interruption();
        var stop = CancellationTokenSource.CreateLinkedTokenSource(interruption.Token);
        using var poseStream = new PoseStream(target, stop);
        using BoardSession board = boardArguments.Open(parsed, RecordingWriter.Prepare(settings.Folder));
        Precompiler.Finish(withLoops: settings.Loops is not null);

        var input = new LiveInput(board, others, wait, stop);
        try
        {
            if (input.AwaitBoard() is not { } status)
            {
                input.Finish();
                terminal.Error.WriteLine($"error: There is no usable estimate. The board never streamed. {board.Trouble}");
                return ExitCode.NoEstimate;
            }

            terminal.Error.WriteLine(BoardText.Chip(status));
            Rig rig = settings.Settings.ToRig(status.ToImuCalibration(), names, input.Findings.Enqueue);
            using var writer = RecordingWriter.BesideCapture(settings.Folder, rig);

            // The rig is read back from its files, as a replay will read it, to the last bit.
            using var session = new Session(terminal, settings.Folder, Recording.ReadRig(settings.Folder), settings);
            using var run = new LiveRun(input, session, writer, poseStream, settings, stop);
            return run.Run(seconds);
        }
        finally
        {
            input.Finish();
        }
    }

    /// <summary>Each part checks its own settings when it is made.</summary>
    private static void CheckSettings(Rig rig, FusionSettings settings)
    {
        var estimator = new Estimator(rig, settings.Estimator);
        _ = settings.Loops is null ? null : new LoopCloser(estimator);
        _ = rig.Cameras.Count == 0 ? null : new FeatureTracker(rig.Cameras, settings.Pipeline.Tracker);
        if (settings.ViewPort is int port)
        {
            new ViewServer(port).Dispose();
        }
    }
}
