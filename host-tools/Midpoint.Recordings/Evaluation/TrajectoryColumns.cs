using System.Text.RegularExpressions;

namespace Midpoint.Recordings.Evaluation;

/// <summary>Where a trajectory file has what, as far as its header says.</summary>
/// <param name="Position">The columns of x, y and z.</param>
/// <param name="Quaternion">The columns of w, x, y and z; null when the header does not name them.</param>
/// <param name="Covariance">The nine columns of the position's covariance, then those of the attitude's; null when absent.</param>
/// <param name="NanosecondsPerTick">The unit of the time column, where stated.</param>
internal sealed partial record TrajectoryColumns(
    int Time, int[] Position, int[]? Quaternion, int[]? Covariance, long? NanosecondsPerTick)
{
    public static TrajectoryColumns Unnamed { get; } = new(0, [1, 2, 3], null, null, null);

    /// <summary>The columns that a line names; null when it is only a comment.</summary>
    public static TrajectoryColumns? FromHeader(string line)
    {
        // "# t [s] x y z [m] qx qy qz qw: pose of the IMU" and "#timestamp, p_RS_R_x [m], ..." are both headers.
        string bare = Remark().Replace(Unit().Replace(line.TrimStart('#', '%', ' '), ""), "");
        char[] separators = bare.AsSpan().ContainsAny(",;") ? [',', ';'] : [' ', '\t'];
        string[] names = [.. bare.Split(separators, StringSplitOptions.TrimEntries)
            .Where(name => name.Length > 0 || separators[0] == ',').Select(name => name.Trim('"', ' ').ToLowerInvariant())];
        int[]? Find(IEnumerable<string> patterns)
        {
            int[] found = [.. patterns.Select(pattern => Array.FindIndex(names, name => Regex.IsMatch(name, $"^({pattern})$")))];
            return found.Contains(-1) ? null : found;
        }

        int[]? position = Find("xyz".Select(axis => $"([pt]_?|p_.*_|.*pos(ition)?[._]?|.*translation[._])?{axis}(_m)?"));
        int[]? quaternion = Find("wxyz".Select(axis => $"(q_?|q_.*_|.*(quat(ernion)?|orientation|rotation)[._]?){axis}"));
        if (position is null && quaternion is null)
        {
            return null;
        }

        int[]? covariance = Find(
            from block in "pr"
            from row in "xyz"
            from column in "xyz"
            select $"cov_{block}{(row < column ? row : column)}_{block}{(row < column ? column : row)}");
        long? unit = TimeUnit().Match(line).Groups[1].Value switch
        {
            "s" => 1_000_000_000,
            "ms" => 1_000_000,
            "us" or "µs" => 1_000,
            "ns" => 1,
            _ => null,
        };
        return new(Find(["t|.*(time|stamp).*"])?[0] ?? 0, position ?? Unnamed.Position, quaternion, covariance, unit);
    }

    [GeneratedRegex(@"\[[^\]]*\]|\([^)]*\)")]
    private static partial Regex Unit();

    [GeneratedRegex(@":\s.*")]
    private static partial Regex Remark();

    [GeneratedRegex(@"[\[(](s|ms|us|µs|ns)[\])]")]
    private static partial Regex TimeUnit();
}
