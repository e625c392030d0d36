using System.Globalization;
using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Evaluation;

/// <summary>A trajectory as a text file holds it: TUM, EuRoC's ground truth, or a run's <c>states.csv</c>.</summary>
/// <param name="Poses">In order of time. A file of positions alone gives identity attitudes.</param>
/// <param name="ScalarFirst">Whether the quaternions were read with w first.</param>
/// <param name="Findings">The rows that were skipped or reordered.</param>
public sealed record TrajectoryFile(string Path, IReadOnlyList<TimedPose> Poses, bool ScalarFirst, IReadOnlyList<Finding> Findings)
{
    /// <summary>Reads a file. A header that names the columns is honoured; the unit of time is recognised.</summary>
    /// <exception cref="InputException">The file is missing, or is no trajectory.</exception>
    public static TrajectoryFile Read(string path) => new TrajectoryReader(path).Read();

    /// <summary>
    /// Reads as much of a file as is needed to interpolate it at some rising times, in memory that follows their number.
    /// </summary>
    /// <exception cref="InputException">The file is missing, or is no trajectory.</exception>
    public static TrajectoryFile Read(string path, IEnumerable<long> nearTimesNs) =>
        new TrajectoryReader(path, [.. nearTimesNs]).Read();

    /// <summary>One row of a TUM file, without its line ending: <c>t x y z qx qy qz qw</c>, with t in seconds.</summary>
    public static string Line(long timeNs, in Pose pose)
    {
        var (q, p) = pose;
        return string.Create(
            CultureInfo.InvariantCulture,
            $"{(decimal)timeNs / Nanoseconds.PerSecond:F9} {p.X:F6} {p.Y:F6} {p.Z:F6} {q.X:F9} {q.Y:F9} {q.Z:F9} {q.W:F9}");
    }
}
