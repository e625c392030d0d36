using System.Globalization;
using Midpoint.Sensors;

namespace Midpoint.Cli.Boards;

/// <summary>Where a virtual board is in its data. It prints this as a line, by which another process keeps in step.</summary>
/// <param name="DataNs">The time of the data at <paramref name="HostNs"/>.</param>
internal sealed record PlayingClock(long DataNs, long HostNs, double Speed)
{
    private const string Start = "Playing ";

    public string Line => FormattableString.Invariant($"{Start}{DataNs} ns at {HostNs} ns, speed {Speed}");

    /// <summary>Reads a board's output until it starts to play, passing its other lines on.</summary>
    public static PlayingClock Await(TextReader board, TextWriter others)
    {
        while (board.ReadLine() is { } line)
        {
            if (line.StartsWith(Start, StringComparison.Ordinal)
                && line.Split(' ') is [_, var data, _, _, var host, _, _, var speed]
                && long.TryParse(data, CultureInfo.InvariantCulture, out long dataNs)
                && long.TryParse(host, CultureInfo.InvariantCulture, out long hostNs)
                && double.TryParse(speed, CultureInfo.InvariantCulture, out double pace) && pace > 0)
            {
                return new(dataNs, hostNs, pace);
            }

            others.WriteLine(line);
        }

        throw new InputException("--follow saw no board start to play. Pipe the output of `midpoint board --listen` into it.");
    }

    public long DataAt(long hostNs) => DataNs + (long)((hostNs - HostNs) * Speed);
}
