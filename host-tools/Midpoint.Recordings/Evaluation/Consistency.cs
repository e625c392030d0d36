using Midpoint.Geometry;

namespace Midpoint.Recordings.Evaluation;

/// <summary>
/// The mean normalised estimation error squared (NEES). Each has three degrees of freedom, so a consistent covariance gives 3 on
/// average over many runs, and an overconfident one gives more.
/// </summary>
/// <remarks>
/// Bar-Shalom, Li and Kirubarajan, "Estimation with Applications to Tracking and Navigation", 2001, section 5.4. The NEES of a
/// consistent estimator has a chi-square distribution.
/// </remarks>
public sealed record Consistency(double Position, double Attitude)
{
    // At the pose that fixes the frame, position and yaw have neither error nor variance.
    private const long SettlingNs = Nanoseconds.PerSecond;

    // A first pose that is less sure of its yaw than 3 degrees does not fix the frame: an absolute sensor does.
    private const double MostAnchorYawVariance = 0.05 * 0.05;

    /// <summary>The NEES of the poses that have an uncertainty, after their first second; null when there are none.</summary>
    /// <param name="sameFrame">
    /// True when an absolute sensor put the estimate in the truth's own frame. Otherwise its covariance is relative to its
    /// first pose, so the frames are matched there, in position and yaw; there is no NEES if that pose is unsure of its yaw.
    /// </param>
    public static Consistency? Of(IReadOnlyList<TimedPose> truth, IReadOnlyList<TimedPose> estimate, bool sameFrame = false)
    {
        List<(TimedPose At, Pose Pose)> matches = [.. PosePairs.Interpolate(truth, estimate)];
        if (matches.Count == 0 || (!sameFrame && matches[0].At.Uncertainty?.Attitude[2, 2] > MostAnchorYawVariance))
        {
            return null;
        }

        var (first, firstTruth) = matches[0];
        var yaw = Rotation.Exp(Vector3D.UnitZ * (first.Pose.Rotation * firstTruth.Rotation.Inverse()).Yaw);
        Pose estimateFromTruth = sameFrame ? Pose.Identity : new(yaw, first.Pose.Position - yaw * firstTruth.Position);
        List<Consistency> each = [];
        foreach (var (at, truePose) in matches)
        {
            if (at.TimeNs - first.TimeNs >= SettlingNs
                && at.Uncertainty is { Position.Determinant: > 0, Attitude.Determinant: > 0 } claimed)
            {
                Pose expected = estimateFromTruth * truePose;
                Vector3D move = expected.Position - at.Pose.Position, turn = (expected.Rotation * at.Pose.Rotation.Inverse()).Log();
                each.Add(new(move.Dot(claimed.Position.Inverse() * move), turn.Dot(claimed.Attitude.Inverse() * turn)));
            }
        }

        return each.Count == 0 ? null : new(each.Average(one => one.Position), each.Average(one => one.Attitude));
    }
}
