using Midpoint.Recordings.Common;

namespace Midpoint.Recordings.Tables;

/// <summary>A column that a sensor's table has or may have.</summary>
/// <param name="Aliases">Its names in lower case without punctuation, the most telling first. Messages use the first.</param>
internal sealed record Column(Dimension Dimension, string[] Aliases)
{
    private static readonly string[] Prefixes = ["field", "imu", "msg"];

    public static Column Time { get; } = new(Dimension.Time,
    [
        "time", "headerstamp", "timestamp", "stamp", "t", "ts", "datetime", "unixtime", "epoch", "utc", "gpst", "seconds",
        "secondselapsed", "elapsed", "elapsedtime", "millis", "micros", "nanos", "sec", "secs", "headerstampsec", "date",
    ]);

    /// <summary>The second half of a stamp that ROS splits in two.</summary>
    public static Column TimeFraction { get; } =
        new(Dimension.None, ["nanosec", "nsec", "nsecs", "headerstampnanosec"]) { IsOptional = true };

    public string Name => Aliases[0];

    public bool IsOptional { get; init; }

    /// <summary>Whether the reader takes the field as it is written, not as a double.</summary>
    public bool IsText { get; init; }

    /// <summary>The setting that states the unit.</summary>
    public string? UnitKey { get; init; }

    /// <summary>The SI value of the unit that holds where none is stated.</summary>
    public double DefaultFactor { get; init; } = 1;

    /// <summary>Columns for each of some axes, named by a stem with the axis before or after it.</summary>
    public static Column[] Axes(Dimension dimension, string axes, string? unitKey, params string[] stems) =>
    [
        .. axes.Split(' ').Select(axis =>
        new Column(dimension, [.. stems.Select(stem => stem + axis), .. stems.Select(stem => axis + stem)])
        {
            UnitKey = unitKey,
        }),
    ];

    /// <summary>Whether a header's cell names this column: how well (0 is best), and with which unit.</summary>
    public (int Rank, string? Unit)? Match(string heading)
    {
        if (heading.IndexOfAny(['[', '(']) is > 0 and var open)
        {
            string unit = heading[(open + 1)..].TrimEnd(']', ')', ' ').Trim();
            return Rank(heading[..open]) is int rank ? (rank, unit.Length > 0 ? unit : null) : null;
        }

        if (Rank(heading) is int plain)
        {
            return (plain, Dimension == Dimension.Time && Units.CommonFactor(heading, Dimension) is not null ? heading : null);
        }

        // A unit may also follow the name: ax_g, "time ms", timeMs.
        for (int cut = Math.Min(heading.Length - 1, 64); cut > 0 && Dimension != Dimension.None; cut--)
        {
            bool isBreak = heading[cut] is '_' or ' ' or '/' || (char.IsUpper(heading[cut]) && char.IsLower(heading[cut - 1]));
            string unit = heading[cut..].TrimStart('_', ' ', '/');
            if (isBreak && Rank(heading[..cut]) is int rank && (Units.IsCounts(unit) || Units.Factor(unit, Dimension) is not null))
            {
                return (rank, unit);
            }
        }

        return null;
    }

    private int? Rank(string heading)
    {
        string name = string.Concat(heading.Where(char.IsAsciiLetterOrDigit)).ToLowerInvariant();
        int rank = Array.IndexOf(Aliases, name);
        for (int i = 0; rank < 0 && i < Prefixes.Length; i++)
        {
            rank = name.StartsWith(Prefixes[i], StringComparison.Ordinal) ? Array.IndexOf(Aliases, name[Prefixes[i].Length..]) : -1;
        }

        // A bag's export has both the time of recording ("time") and the sensor's own stamp, which must win.
        return rank < 0 ? null : Dimension == Dimension.Time && rank == 0 ? 2 : rank;
    }
}
