using System.Globalization;
using System.Text.RegularExpressions;
using Midpoint.Recordings.Common;

namespace Midpoint.Recordings.Tables;

/// <summary>Reads dates and times of day to the nanosecond. A date with no zone is UTC.</summary>
internal static partial class DateStamp
{
    /// <summary>Whether text has the shape of a date or a time of day, valid or not.</summary>
    public static bool Resembles(ReadOnlySpan<byte> text) =>
        text.Length is >= 7 and <= 48 && text.Contains((byte)':') && Pattern().IsMatch(LineReader.Decode(text));

    /// <summary>
    /// Nanoseconds since 1970, or since midnight. False for 01/02/2024, whose day and month cannot be told apart.
    /// </summary>
    public static bool TryParse(ReadOnlySpan<byte> text, out long timeNs)
    {
        timeNs = 0;
        if (text.Length > 48 || Pattern().Match(LineReader.Decode(text)) is not { Success: true } match)
        {
            return false;
        }

        DateTime day = DateTime.UnixEpoch;
        if (match.Groups["date"] is { Success: true, Value: var date }
            && (!DateTime.TryParseExact(date, ["yyyy-M-d", "yyyy/M/d", "yyyy.M.d", "d.M.yyyy"], CultureInfo.InvariantCulture,
            default, out day)
                || day.Year is < 1900 or > 2110))
        {
            return false;
        }

        long zone = (Part("zoneHour") * 60 + Part("zoneMinute")) * (match.Groups["sign"].Value == "-" ? -60 : 60);
        long seconds = (day - DateTime.UnixEpoch).Days * 86_400L + Part("hour") * 3600 + Part("minute") * 60
            + Part("second") - zone;
        timeNs = seconds * 1_000_000_000
            + long.Parse(match.Groups["fraction"].Value.PadRight(9, '0').AsSpan(0, 9), CultureInfo.InvariantCulture);
        return Part("hour") < 24 && Part("minute") < 60 && Part("second") <= 60;

        long Part(string name) =>
            match.Groups[name].Success ? long.Parse(match.Groups[name].ValueSpan, CultureInfo.InvariantCulture) : 0;
    }

    [GeneratedRegex(
        @"^((?<date>[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4})(T| +))?(?<hour>[0-9]{1,2}):(?<minute>[0-9]{2}):(?<second>[0-9]{2})"
        + @"([.,](?<fraction>[0-9]+))? ?(Z|UTC|(?<sign>[-+])(?<zoneHour>[0-9]{2}):?(?<zoneMinute>[0-9]{2})?)?$",
        RegexOptions.ExplicitCapture)]
    private static partial Regex Pattern();
}
