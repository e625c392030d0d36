using System.Text;
using Midpoint.Recordings.Common;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Tables;

/// <summary>How a table is written, as found from its first lines.</summary>
/// <param name="Point">The decimal mark.</param>
/// <param name="Width">How many fields most rows have.</param>
/// <param name="FirstRow">The number of the first line of data.</param>
/// <param name="Preamble">The lines above the data, cut into fields: titles, notes and the header.</param>
internal sealed record TableLayout(byte Separator, byte Point, int Width, long FirstRow,
    IReadOnlyList<(long Line, string[] Fields)> Preamble)
{
    private const int SampleLines = 200;

    public static bool IsComment(ReadOnlySpan<byte> line) =>
        line.TrimStart(" \t\""u8) is [(byte)'#' or (byte)'%', ..] or [(byte)'/', (byte)'/', ..];

    public static TableLayout Detect(string path)
    {
        List<(long Number, byte[] Text)> lines = Sample(path);

        // Commas come last but for blanks: where another separator also gives numbers, they are decimal marks.
        (byte Separator, int Width, int Rows) best = default;
        foreach (byte separator in ";\t|, "u8)
        {
            var (width, rows) = CommonWidth(lines, separator);
            if (rows > best.Rows * 2)
            {
                best = (separator, width, rows);
            }

            if (rows > lines.Count / 2)
            {
                break;
            }
        }

        if (best.Rows == 0)
        {
            bool binary = lines.Any(line => line.Text.AsSpan().ContainsAnyInRange((byte)0, (byte)8));
            throw binary
                ? new InputException(path, null, "This is not a text file.", "Export the table as CSV.")
                : new InputException(path, null, "The file has no rows of numbers.",
                    "Give one reading a line, with commas between the values.");
        }

        var splitter = new FieldSplitter(best.Separator);
        int first = lines.FindIndex(line => IsData(splitter, line.Text) && splitter.Count >= best.Width);
        if (best.Width > Limits.Columns)
        {
            throw new InputException(path, lines[first].Number, $"The row has more than {Limits.Columns} columns.",
                "Remove those not needed.");
        }

        return new TableLayout(best.Separator, FindPoint(path, lines[first..], splitter), best.Width, lines[first].Number,
            [.. lines[..first].Select(line => (line.Number, Words(splitter, line.Text)))]);
    }

    /// <summary>Whether one of the last lines above the data names all these columns.</summary>
    public bool Names(Column[] columns) =>
        Preamble.TakeLast(3).Any(line => columns.All(column => line.Fields.Any(cell => column.Match(cell) is not null)));

    /// <summary>A line cut at its blanks, with each unit in brackets kept beside its name.</summary>
    public static string[] Words(string line) => Words(new FieldSplitter((byte)' '), Encoding.UTF8.GetBytes(line));

    private static List<(long Number, byte[] Text)> Sample(string path)
    {
        var lines = new List<(long, byte[])>();
        using var reader = new LineReader(path);
        for (int plain = 0; plain < SampleLines && lines.Count < 5 * SampleLines && reader.MoveNext();)
        {
            if (!reader.Line.Trim(" \t,;\""u8).IsEmpty)
            {
                lines.Add((reader.Number, reader.Line.ToArray()));
                plain += IsComment(reader.Line) ? 0 : 1;
            }
        }

        return lines;
    }

    /// <summary>The most common width among rows of numbers, and how many rows have it.</summary>
    private static (int Width, int Rows) CommonWidth(List<(long Number, byte[] Text)> lines, byte separator)
    {
        var splitter = new FieldSplitter(separator);
        int[] rows = new int[Limits.Columns + 2];
        int width = 0;
        foreach (var (_, text) in lines)
        {
            if (IsData(splitter, text))
            {
                // An empty frame of tracks is a stamp and empty fields.
                int own = splitter.Width == 1 ? splitter.Count : splitter.Width;
                rows[own]++;
                width = rows[own] > rows[width] || (rows[own] == rows[width] && own > width) ? own : width;
            }
        }

        return (width, rows[width]);
    }

    private static bool IsData(FieldSplitter splitter, ReadOnlySpan<byte> line)
    {
        splitter.Split(line);
        int numbers = 0, words = 0;
        bool hasImage = false;
        for (int i = 0; i < splitter.Width; i++)
        {
            ReadOnlySpan<byte> field = splitter.Field(line, i);
            bool isNumber = DecimalNumber.TryParse(field, (byte)'.', out _) || DecimalNumber.TryParse(field, (byte)',', out _)
                || DateStamp.Resembles(field);
            (numbers, words) = isNumber ? (numbers + 1, words) : (numbers, words + (field.IsEmpty ? 0 : 1));
            hasImage |= field.EndsWith(".png"u8) || field.EndsWith(".jpg"u8) || field.EndsWith(".jpeg"u8);
        }

        bool opensWithDigit = splitter.Field(line, 0) is [>= (byte)'0' and <= (byte)'9', ..];
        bool namesImage = splitter.Width == 2 && splitter.Field(line, 0).Contains((byte)'.');
        return splitter.Count >= 2 && !IsComment(line) && numbers > 0
            && (numbers > words || (numbers == words && (opensWithDigit || namesImage)) || (opensWithDigit && hasImage));
    }

    /// <summary>
    /// The decimal mark. 1,234 shows nothing; it counts as a fraction unless other numbers show that commas group digits.
    /// </summary>
    private static byte FindPoint(string path, List<(long Number, byte[] Text)> rows, FieldSplitter splitter)
    {
        int stops = 0, commas = 0, unclearStops = 0, unclearCommas = 0;
        long commaLine = 0;
        foreach (var (number, text) in rows)
        {
            splitter.Split(text);
            for (int i = 0; i < splitter.Width; i++)
            {
                ReadOnlySpan<byte> field = splitter.Field(text, i);
                bool asStop = field.Contains((byte)'.') && DecimalNumber.TryParse(field, (byte)'.', out _);
                bool asComma = field.Contains((byte)',') && DecimalNumber.TryParse(field, (byte)',', out _);
                int unclear = DecimalNumber.IsGrouped(field, (byte)(asStop ? '.' : ',')) ? 1 : 0;
                if (asStop)
                {
                    (unclearStops, stops) = (unclearStops + unclear, stops + 1 - unclear);
                }
                else if (asComma)
                {
                    (unclearCommas, commas) = (unclearCommas + unclear, commas + 1 - unclear);
                    commaLine = commaLine == 0 ? number : commaLine;
                }
            }
        }

        if (Math.Min(stops, commas) > Math.Max(stops, commas) / 20
            || (stops + commas == 0 && unclearStops > 0 && unclearCommas > 0))
        {
            throw new InputException(path, commaLine, "Some numbers have a decimal comma and others a decimal point.",
                "Save the file with one of them.");
        }

        return commas > stops || (stops == 0 && unclearCommas > 0) ? (byte)',' : (byte)'.';
    }

    private static string[] Words(FieldSplitter splitter, byte[] text)
    {
        byte[] line = Encoding.UTF8.GetBytes(LineReader.Decode(text).Replace('\u00A0', ' ').TrimStart('#', '%', '/', ' '));
        splitter.Split(line);
        return [.. Enumerable.Range(0, splitter.Width)
            .Select(i => LineReader.Decode(splitter.Field(line, i)).TrimStart('#', '%').Trim())];
    }
}
