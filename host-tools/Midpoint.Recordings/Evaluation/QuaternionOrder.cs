using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Evaluation;

/// <summary>Notices quaternions that were written with w at one end and read with it at the other.</summary>
public static class QuaternionOrder
{
    private static readonly double SuspiciousError = double.DegreesToRadians(15);

    /// <summary>
    /// The two trajectories as they are or, where their attitudes agree far better with the quaternions of one in the other
    /// order, with that one reordered and a finding that says so.
    /// </summary>
    public static (TrajectoryFile Truth, TrajectoryFile Estimate, Finding? Finding) Reconcile(
        TrajectoryFile truth, TrajectoryFile estimate)
    {
        static double Error(TrajectoryFile truth, TrajectoryFile estimate) =>
            TrajectoryScore.Of(truth.Poses, estimate.Poses)?.AttitudeError ?? 0;
        double asRead = Error(truth, estimate);
        if (asRead < SuspiciousError)
        {
            return (truth, estimate, null);
        }

        TrajectoryFile otherTruth = Reordered(truth), otherEstimate = Reordered(estimate);
        double truthReordered = Error(otherTruth, estimate), estimateReordered = Error(truth, otherEstimate);
        double best = Math.Min(truthReordered, estimateReordered);
        if (best > asRead / 3)
        {
            return (truth, estimate, null);
        }

        TrajectoryFile culprit = truthReordered == best ? otherTruth : otherEstimate;
        var (actual, assumed) = culprit.ScalarFirst ? ("first", "last") : ("last", "first");
        var finding = new Finding("quaternion-order", Severity.Warning,
            $"{culprit.Path} seems to have its quaternions with w {actual}, not {assumed}: the attitude error is " +
            $"{double.RadiansToDegrees(best):F1} degrees that way, against {double.RadiansToDegrees(asRead):F0}. It was scored " +
            $"with w {actual}. A header line that names the columns qw, qx, qy and qz settles the order.");
        return truthReordered == best ? (otherTruth, estimate, finding) : (truth, otherEstimate, finding);
    }

    private static TrajectoryFile Reordered(TrajectoryFile file)
    {
        Rotation Reorder(Rotation q) =>
            file.ScalarFirst ? Rotation.FromQuaternion(q.Z, q.W, q.X, q.Y) : Rotation.FromQuaternion(q.X, q.Y, q.Z, q.W);
        return file with
        {
            ScalarFirst = !file.ScalarFirst,
            Poses = [.. file.Poses.Select(at => at with { Pose = at.Pose with { Rotation = Reorder(at.Pose.Rotation) } })],
        };
    }
}
