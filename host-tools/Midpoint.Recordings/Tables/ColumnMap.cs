using Midpoint.Recordings.Common;
using Midpoint.Recordings.Configuration;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Tables;

/// <summary>Where each wanted column is in a table, and the unit that its heading states.</summary>
/// <param name="Fields">For each wanted column, its field, or -1.</param>
/// <param name="Width">How many fields a row may have.</param>
internal sealed record ColumnMap(int[] Fields, string?[] Units, int Width, long? HeaderLine)
{
    /// <summary>
    /// Places columns by the <c>columns</c> setting, or else by the header's names, or else by their usual order.
    /// </summary>
    /// <param name="columns">The time, its fraction, and then the values in their usual order.</param>
    public static ColumnMap Find(string path, TableLayout layout, Column[] columns, SensorSettings settings)
    {
        int[] required = [.. Enumerable.Range(2, columns.Length - 2).Where(i => !columns[i].IsOptional)];
        string fix = $"Name the columns in the file's order, with - for one to skip: "
            + $"--set {settings.Name}.columns=time,{string.Join(',', required.Select(i => columns[i].Name))}";
        if (settings.Find("columns") is { } stated)
        {
            string[] names = stated.Items;
            ColumnMap chosen = ByName(path, null, names, columns, layout.Width);
            string? unknown = names.Where((name, field) => name is not ("-" or "_") && !chosen.Fields.Contains(field))
                .FirstOrDefault();
            return unknown is null && names.Length <= layout.Width && chosen.Has(required)
                ? chosen
                : throw stated.Error(unknown is null
                    ? $"It does not give every needed column a place among the file's {layout.Width}."
                    : $"{Wording.Quote(unknown)} is no column of this sensor.", fix);
        }

        var (line, header) = FindHeader(layout, columns);
        ColumnMap named = ByName(path, line, header, columns, layout.Width);
        if (named.Has(required) && header.Length >= layout.Width && required.All(i => named.Fields[i] < layout.Width))
        {
            return named;
        }

        // The usual order holds only if the width is the usual one and no name speaks against it.
        bool timed = layout.Width != required.Length;
        int values = layout.Width - (timed ? 1 : 0);
        int[] fields =
            [timed ? 0 : -1, -1, .. Enumerable.Range(0, columns.Length - 2).Select(i => i < values ? i + (timed ? 1 : 0) : -1)];

        // Optional columns come as one or two whole vectors, or as the only one there is.
        int extra = values - required.Length, optional = columns.Length - 2 - required.Length;
        bool fits = extra == 0 || (extra is 3 or 6 && extra <= optional) || (extra == 1 && optional == 1);
        if (!fits || named.Fields.Where((field, i) => field >= 0 && field != fields[i]).Any())
        {
            string missing = string.Join(", ", required.Where(i => named.Fields[i] < 0).Select(i => columns[i].Name));
            string problem = header.Length == 0
                ? $"There is no header, and the rows have {layout.Width} columns where {required.Length + 1} are usual."
                : missing.Length > 0 ? $"The header {Wording.Quote(string.Join(',', header))} has no column for {missing}."
                : header.Length > layout.Width ? $"The column {Wording.Quote(header[layout.Width])} is empty."
                : $"The header has {header.Length} columns and the rows {layout.Width}, as when commas are also decimal marks.";
            throw new InputException(path, line ?? layout.FirstRow, problem, fix);
        }

        string?[] units = [.. fields.Select((field, i) =>
            named.Units[i] ?? (header.Length == layout.Width && field >= 0 ? UnitOf(header[field]) : null))];
        return new ColumnMap(fields, units, layout.Width, line);
    }

    /// <summary>
    /// The line above the data that names the most columns, with the units of a line under it that holds only those.
    /// </summary>
    private static (long? Line, string[] Cells) FindHeader(TableLayout layout, Column[] columns)
    {
        (int Index, int Score) best = (-1, 0);
        for (int i = Math.Max(0, layout.Preamble.Count - 20); i < layout.Preamble.Count; i++)
        {
            string[] cells = layout.Preamble[i].Fields;
            int names = columns.Count(column => cells.Any(cell => column.Match(cell) is not null));
            int score = (names > 1 ? 2 * names : 0) + (cells.Length == layout.Width ? 1 : 0);
            best = score > 0 && score >= best.Score ? (i, score) : best;
        }

        if (best.Index < 0)
        {
            return (null, []);
        }

        var (line, header) = layout.Preamble[best.Index];
        string[] below =
            [.. layout.Preamble.ElementAtOrDefault(best.Index + 1).Fields?.Select(cell => cell.Trim('[', ']', '(', ')')) ?? []];
        bool areUnits = below.Count(cell =>
            cell.Length > 0 && columns.Any(column => Common.Units.CommonFactor(cell, column.Dimension) is not null)) > 1;
        return (line, areUnits ? [.. header.Select((cell, i) =>
            i < below.Length && UnitOf(cell) is null ? $"{cell} [{below[i]}]" : cell)] : header);
    }

    private static ColumnMap ByName(string path, long? line, string[] header, Column[] columns, int width)
    {
        int[] fields = [.. columns.Select(_ => -1)];
        string?[] units = new string?[columns.Length];
        for (int i = 0; i < columns.Length; i++)
        {
            int bestRank = int.MaxValue, rival = -1;
            for (int field = 0; field < header.Length; field++)
            {
                if (columns[i].Match(header[field]) is var (rank, unit) && rank <= bestRank)
                {
                    (rival, fields[i], units[i], bestRank) = rank == bestRank
                        ? (field, fields[i], units[i], rank)
                        : (-1, field, unit, rank);
                }
            }

            if (rival >= 0 && i > 0)
            {
                throw new InputException(path, line,
                    $"Columns {fields[i] + 1} and {rival + 1} both claim to be {columns[i].Name}.", "Rename or remove one.");
            }
        }

        return new ColumnMap(fields, units, Math.Max(width, header.Length), line);
    }

    private static string? UnitOf(string heading) =>
        heading.IndexOfAny(['[', '(']) is >= 0 and var open
            && heading[(open + 1)..].TrimEnd(']', ')', ' ') is { Length: > 0 } unit ? unit : null;

    private bool Has(int[] required) => required.All(i => Fields[i] >= 0);
}
