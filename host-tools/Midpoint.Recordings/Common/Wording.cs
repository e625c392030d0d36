using System.Globalization;

namespace Midpoint.Recordings.Common;

/// <summary>Pieces of messages.</summary>
internal static class Wording
{
    public static string Count(long count, string noun) => count == 1 ? $"1 {noun}" : $"{count} {noun}s";

    /// <summary>A user's text, made short and safe to print.</summary>
    public static string Quote(string text) =>
        $"'{string.Concat(text.Take(60).Select(letter => char.IsControl(letter) ? ' ' : letter))}"
        + (text.Length > 60 ? "...'" : "'");

    /// <summary>A stamp or duration in seconds, exact to the nanosecond.</summary>
    public static string Seconds(long timeNs) => (timeNs / 1e9m).ToString("0.#########", CultureInfo.InvariantCulture);

    public static string Degrees(double radians) => $"{double.RadiansToDegrees(radians):F0} degrees";

    /// <summary>The candidate that is a likely reading of a mistyped word, if any.</summary>
    public static string? Nearest(string word, IEnumerable<string> candidates) => word.Length > 100 ? null : candidates
        .Select(candidate => (Name: candidate, Distance: EditDistance(word, candidate)))
        .Where(pair => pair.Distance <= Math.Max(2, word.Length / 4))
        .OrderBy(pair => pair.Distance)
        .Select(pair => pair.Name)
        .FirstOrDefault();

    /// <summary>A sentence that proposes the nearest candidate, or else lists them all.</summary>
    public static string Suggest(string word, IReadOnlyCollection<string> candidates, string prefix = "") =>
        Nearest(word, candidates) is { } nearest
            ? $"Did you mean {prefix}{nearest}?"
            : $"Choose from: {string.Join(", ", candidates)}.";

    private static int EditDistance(string first, string second)
    {
        int[] row = [.. Enumerable.Range(0, second.Length + 1)];
        foreach (char letter in first)
        {
            int diagonal = row[0]++;
            for (int i = 1; i < row.Length; i++)
            {
                int replaced = diagonal + (char.ToLowerInvariant(letter) == char.ToLowerInvariant(second[i - 1]) ? 0 : 1);
                (diagonal, row[i]) = (row[i], Math.Min(replaced, Math.Min(row[i], row[i - 1]) + 1));
            }
        }

        return row[^1];
    }
}
