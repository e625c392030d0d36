using Midpoint.Geometry;

namespace Midpoint.Recordings.Evaluation;

/// <summary>The true and the estimated pose at one time, each in its own world frame.</summary>
public readonly record struct PosePair(long TimeNs, Pose Truth, Pose Estimate);

/// <summary>Matches two trajectories in time.</summary>
internal static class PosePairs
{
    private const long LongestInterpolationNs = Nanoseconds.PerSecond / 4;

    /// <summary>Interpolates the denser trajectory at those of the sparser one's times that follow its first pose.</summary>
    public static List<PosePair> Match(IReadOnlyList<TimedPose> truth, IReadOnlyList<TimedPose> estimate)
    {
        if (truth.Count == 0 || estimate.Count == 0)
        {
            return [];
        }

        bool truthIsDenser = Span(truth) / truth.Count <= Span(estimate) / estimate.Count;
        var (dense, sparse) = truthIsDenser ? (truth, estimate) : (estimate, truth);
        return [.. Interpolate(dense, sparse).Where(match => match.At.TimeNs > dense[0].TimeNs).Select(match => truthIsDenser
            ? new PosePair(match.At.TimeNs, match.Pose, match.At.Pose)
            : new PosePair(match.At.TimeNs, match.At.Pose, match.Pose))];
    }

    /// <summary>A trajectory's pose at each of another's times, except those outside it or in its gaps.</summary>
    public static IEnumerable<(TimedPose At, Pose Pose)> Interpolate(
        IReadOnlyList<TimedPose> trajectory, IEnumerable<TimedPose> times)
    {
        int next = 0;
        foreach (TimedPose at in times)
        {
            while (next < trajectory.Count && trajectory[next].TimeNs < at.TimeNs)
            {
                next++;
            }

            if (next == trajectory.Count)
            {
                yield break;
            }

            TimedPose before = trajectory[Math.Max(0, next - 1)], after = trajectory[next];
            if (after.TimeNs == at.TimeNs)
            {
                yield return (at, after.Pose);
            }
            else if (next > 0 && after.TimeNs - before.TimeNs < LongestInterpolationNs)
            {
                yield return (at, Pose.Interpolate(
                    before.Pose, after.Pose, (double)(at.TimeNs - before.TimeNs) / (after.TimeNs - before.TimeNs)));
            }
        }
    }

    /// <summary>Seconds from the first pose to the last.</summary>
    public static double Span(IReadOnlyList<TimedPose> trajectory) =>
        Nanoseconds.ToSeconds(trajectory[^1].TimeNs - trajectory[0].TimeNs);
}
