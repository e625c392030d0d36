using System.CommandLine;
using System.Diagnostics;
using Midpoint.Cli.Boards;
using Midpoint.Cli.Hosting;
using Midpoint.Cli.Inputs;
using Midpoint.Deltas;
using Midpoint.Link;

namespace Midpoint.Cli.Commands;

internal sealed class RecordCommand : ICommandDefinition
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
            using BoardSession session = board.Open(parsed, parsed.GetRequiredValue(_output));
            Capture(session, seconds, new Progress(terminal));
            return Report(session, terminal);
        });
        return command;
    }

    private static void Capture(BoardSession session, double seconds, Progress progress)
    {
        using var interruption = new Interruption();
        Stopwatch sinceFirst = new(), sinceLast = new();
        string? shownChip = null;
        session.Decoder.DeltaDecoded += _ =>
        {
            sinceFirst.Start();
            sinceLast.Restart();
        };
        session.Decoder.StatusDecoded += status =>
        {
            if (status.State == BoardState.Streaming && BoardText.Chip(status) != shownChip)
            {
                progress.Print(shownChip = BoardText.Chip(status));
            }
        };

        try
        {
            while (!interruption.Token.IsCancellationRequested
                && session.Decoder.Counts is var counts && counts.CoveredTime + counts.MissingTime < seconds
                && (sinceFirst.Elapsed.TotalSeconds < seconds || sinceLast.Elapsed.TotalSeconds < GraceSeconds))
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
