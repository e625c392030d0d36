using Midpoint.Recordings.Common;
using Midpoint.Recordings.Configuration;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Tables;

/// <summary>How a table's rows get their times: from dates, from numbers in some unit, or from a steady rate.</summary>
/// <param name="Power">The power of ten from the stamps' unit to nanoseconds; null for dates.</param>
/// <param name="RateHz">The rate, for a table without stamps.</param>
internal readonly record struct TableClock(int? Power, double? RateHz)
{
    private static readonly string[] UnitNames = ["ns", "us", "ms", "s"];

    /// <param name="shortestStep">The sensor's step, in seconds, is taken to lie between this and 1000 times this.</param>
    public static TableClock Find(string path, TableLayout layout, ColumnMap map, SensorSettings settings, double shortestStep,
        FindingLog log)
    {
        if (map.Fields[0] < 0)
        {
            double? rateHz = settings.Positive("rate_hz", Dimension.Frequency) ?? RateInPreamble(layout);
            return rateHz is not null ? new TableClock(null, rateHz) : throw new InputException(
                path, map.HeaderLine, "There is no time column.", $"State the rate, as in --set {settings.Name}.rate_hz=100, "
                + $"or name the columns with --set {settings.Name}.columns=time,...");
        }

        List<double> stamps = SampleStamps(path, layout, map.Fields[0], out bool dated);
        if (dated || map.Fields[1] >= 0)
        {
            return new TableClock(dated ? null : 9, null);
        }

        if (settings.Find("time_unit") is { } setting)
        {
            return new TableClock(PowerOf(setting.Text)
                ?? throw setting.Error("This is no unit of time.", "Use s, ms, us or ns."), null);
        }

        string fix = $"State the unit with --set {settings.Name}.time_unit=s (or ms, us, ns).";
        int? stated = map.Units[0] is { } unit
            ? PowerOf(unit)
                ?? throw new InputException(path, map.HeaderLine, $"The time's unit {Wording.Quote(unit)} is not known.", fix)
            : null;
        if (stamps.Count < 2)
        {
            return new TableClock(stated ?? PowerOfEpoch(stamps.FirstOrDefault())
                ?? throw new InputException(path, layout.FirstRow, "There are too few stamps to show their unit.", fix), null);
        }

        // The mean step between the outer deciles is proof against bursts, gaps and stray stamps.
        stamps.Sort();
        int skipped = stamps.Count / 10;
        double step = (stamps[^(skipped + 1)] - stamps[skipped]) / (stamps.Count - 1 - 2 * skipped);
        int? IfPlausible(int? power) =>
            step * Math.Pow(10, (power ?? 0) - 9) / shortestStep is > 1 / 8.0 and < 20_000 ? power : null;
        double least = settings.Positive("rate_hz", Dimension.Frequency) is double rate
            ? 1 / (rate * Math.Sqrt(1000))
            : shortestStep;
        double exponent = 3 * Math.Ceiling(Math.Log10(least * 1e9 / step) / 3);
        int? byStep = exponent is >= 0 and <= 9 ? (int)exponent : null, byEpoch = PowerOfEpoch(stamps[stamps.Count / 2]);
        int found = IfPlausible(stated) ?? IfPlausible(byEpoch) ?? (stated == byEpoch ? stated : null) ?? byStep
            ?? byEpoch ?? stated
            ?? throw new InputException(path, layout.FirstRow, $"Stamps that are {step:G3} apart fit no unit of time.", fix);
        if (stated is int wrong && wrong != found)
        {
            log.Add("time-unit", Severity.Warning, path, $"The header says {UnitNames[wrong / 3]}, but stamps {step:G3} apart only "
                + $"make sense in {UnitNames[found / 3]}, and are read so. Confirm with --set "
                + $"{settings.Name}.time_unit={UnitNames[found / 3]}.");
        }

        return new TableClock(found, null);
    }

    private static int? PowerOf(string unit) =>
        Units.CommonFactor(unit, Dimension.Time) is double factor ? (int)Math.Round(Math.Log10(factor)) + 9 : null;

    /// <summary>The unit in which a stamp is a date from 2001 to 2100.</summary>
    private static int? PowerOfEpoch(double stamp) =>
        Enumerable.Range(0, 4).Select(i => (int?)(3 * i)).FirstOrDefault(power =>
            stamp * Math.Pow(10, power!.Value) is >= 1e18 and < 4.1e18);

    private static double? RateInPreamble(TableLayout layout)
    {
        var heading = new Column(
            Dimension.Frequency, ["fs", "rate", "ratehz", "samplerate", "samplingrate", "frequency", "samplingfrequency", "odr"]);
        foreach (var (_, fields) in layout.Preamble)
        {
            if (string.Join(':', fields).Split(
                [':', '='], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries) is [var name, var value]
                && heading.Match(name) is (_, var unit)
                && Units.TryParse(value.Replace(',', '.') + unit, Dimension.Frequency, out double rate) && rate > 0)
            {
                return rate;
            }
        }

        return null;
    }

    /// <summary>The first distinct stamps.</summary>
    private static List<double> SampleStamps(string path, TableLayout layout, int field, out bool dated)
    {
        var stamps = new List<double>();
        var splitter = new FieldSplitter(layout.Separator);
        using var lines = new LineReader(path);
        DecimalNumber last = default;
        int rows = 0;
        while (stamps.Count < 200 && (rows < 2000 || stamps.Count < 3) && rows <= 2 * Limits.TracksPerFrame && lines.MoveNext())
        {
            splitter.Split(lines.Line);
            ReadOnlySpan<byte> text = splitter.Field(lines.Line, field);
            if (lines.Number == layout.FirstRow && DateStamp.Resembles(text))
            {
                dated = true;
                return DateStamp.TryParse(text, out _) ? stamps : throw new InputException(path, lines.Number,
                    $"The date {Wording.Quote(LineReader.Decode(text))} is ambiguous or invalid.",
                    "Write dates as 2024-01-31 12:00:00.123.");
            }

            if (lines.Number >= layout.FirstRow && DecimalNumber.TryParse(text, layout.Point, out DecimalNumber stamp))
            {
                if (rows == 0 || stamp != last)
                {
                    stamps.Add(stamp.ToDouble());
                }

                (last, rows) = (stamp, rows + 1);
            }
        }

        if (rows > 10 * stamps.Count && stamps.Count <= 2 && last.Exponent > 0 && last.Digits < 1e10)
        {
            throw new InputException(
                path, layout.FirstRow, $"Every stamp is about {last.ToDouble():G6}: a spreadsheet has dropped their digits.",
                "Go back to the original file, or import the time column as text before saving.");
        }

        dated = false;
        return stamps;
    }
}
