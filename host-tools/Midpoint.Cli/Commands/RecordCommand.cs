using System.CommandLine;
using Midpoint.Cli.Boards;
using Midpoint.Cli.Hosting;
using Midpoint.Cli.Inputs;
using Midpoint.Deltas;
using Midpoint.Geometry;
using Midpoint.Link;

namespace Midpoint.Cli.Commands;

internal sealed class RecordCommand(ILiveHost host) : ICommandDefinition
{
    // The duration is one of data. If the board falls silent, the wall clock ends the capture this much later.
    private const double GraceSeconds = 5;

    private readonly Option<string> _output =
        new("--out") { Description = "The recording's folder.", HelpName = "DIR", Required = true };
    private readonly Option<double?> _duration =
        new("--duration") { Description = "Seconds to capture; else until Ctrl-C.", HelpName = "S" };

    public Command Create(Terminal terminal)
    {
        var command = new Command("record", "Captures a board as a recording.") { _output, _duration };
        var board = new BoardArguments(command);
        command.SetAction(parsed =>
        {
            double seconds = parsed.Positive(_duration) ?? double.PositiveInfinity;
            using BoardSession session = board.Open(parsed, parsed.GetRequiredValue(_output), host);
            Capture(session, seconds, new Progress(terminal));
            return Report(session, terminal);
        });
        return command;
    }

    private void Capture(BoardSession session, double seconds, Progress progress)
    {
        using var interruption = new Interruption();
        long? firstDeltaNs = null;
        long lastDeltaNs = 0;
        string? shownChip = null;
        session.Decoder.DeltaDecoded += _ =>
        {
            lastDeltaNs = host.NowNs;
            firstDeltaNs ??= lastDeltaNs;
        };
        session.Decoder.StatusDecoded += status =>
        {
            if (status.State == BoardState.Streaming && BoardText.Chip(status) != shownChip)
            {
                shownChip = BoardText.Chip(status);
                progress.Print(shownChip);
            }
        };

        double SecondsSince(long timeNs) => Nanoseconds.ToSeconds(host.NowNs - timeNs);
        bool HasEnough() => session.Decoder.Counts is var counts && counts.CoveredTime + counts.MissingTime >= seconds;
        bool HasFallenSilent() =>
            firstDeltaNs is long firstNs && SecondsSince(firstNs) >= seconds && SecondsSince(lastDeltaNs) >= GraceSeconds;

        try
        {
            while (!interruption.Token.IsCancellationRequested && !HasEnough() && !HasFallenSilent())
            {
                session.Poll();
                if (progress.IsDue)
                {
                    progress.Show(BoardText.Progress(session));
                }
            }

            session.Finish();
        }
        finally
        {
            progress.Clear();
        }
    }

    private static int Report(BoardSession session, Terminal terminal)
    {
        LinkCounts counts = session.Decoder.Counts;
        if (counts.Deltas == 0)
        {
            terminal.Error.WriteLine($"No delta was captured. {session.Trouble}");
            return ExitCode.NoEstimate;
        }

        if (session.Trouble is { } trouble)
        {
            terminal.Error.WriteLine($"warning: The board was not streaming at the end. {trouble}");
        }

        FindingText.Write(terminal.Error, counts.ToFindings());
        terminal.Output.WriteLine(
            $"Wrote {counts.Deltas} deltas over {counts.CoveredTime:0.0} s "
            + $"({counts.Samples / counts.CoveredTime:0.00} Hz) to {session.CapturePath}");
        terminal.Output.WriteLine(BoardText.Losses(counts));
        return ExitCode.Done;
    }
}
