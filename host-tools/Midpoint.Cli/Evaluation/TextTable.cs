using System.Globalization;

namespace Midpoint.Cli.Evaluation;

/// <summary>Plain aligned columns, which read as well in a log or through a pipe as on a terminal.</summary>
internal static class TextTable
{
    /// <summary>A figure, or a dash where there is none.</summary>
    public static string Cell(double? value, string format) => value?.ToString(format, CultureInfo.InvariantCulture) ?? "-";

    /// <summary>Writes rows of equal length, with the first column to the left and the others to the right.</summary>
    public static void Write(TextWriter output, IReadOnlyList<string[]> rows)
    {
        int[] widths = [.. rows[0].Select((_, column) => rows.Max(row => row[column].Length))];
        foreach (string[] row in rows)
        {
            output.WriteLine(string.Join(
                "  ", row.Select((cell, column) => column == 0 ? cell.PadRight(widths[0]) : cell.PadLeft(widths[column]))));
        }
    }
}
