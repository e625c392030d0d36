using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;

namespace Midpoint.Estimation;

/// <summary>Finds half a second of rest. The image must confirm it, since an IMU cannot tell rest from cruising.</summary>
internal sealed class RestDetector(InertialHistory inertial, CameraRig rig, double gravity)
{
    public const long SpanNs = 450_000_000;
    private readonly ImageFlow _flow = new(rig);

    /// <summary>Whether the span that begins at one of the frames was spent at rest, and if so the state at that frame.</summary>
    public bool TryStart(IReadOnlyList<Frame> frames, int first, out StartState start)
    {
        start = default;
        int last = first + 2;
        while (last < frames.Count && frames[last].CameraTimeNs - frames[first].CameraTimeNs < SpanNs)
        {
            last++;
        }

        if (last >= frames.Count || !_flow.IsStill(frames[first], frames[first + 1], frames[last]))
        {
            return false;
        }

        long fromNs = rig.ToImuTime(frames[first].CameraTimeNs), toNs = rig.ToImuTime(frames[last].CameraTimeNs);
        double duration = Nanoseconds.ToSeconds(toNs - fromNs);
        var bias = new ImuBias(default, inertial.IntegrateMean(fromNs, toNs, default).Rotation.Log() / duration);
        ImuMotion whole = inertial.IntegrateMean(fromNs, toNs, bias),
            half = inertial.IntegrateMean(fromNs, fromNs + (toNs - fromNs) / 2, bias);
        Vector3D up = whole.Beta / duration;
        var state = new BodyState(fromNs, new Pose(Rotation.Between(up, Vector3D.UnitZ), default), default, bias);
        start = new StartState(state, VelocitySigma: 0.03, TiltSigma: 0.3, GyroscopeBiasSigma: 0.02);
        return half.Rotation.Angle < 0.005 && (half.Beta - whole.Beta / 2).Length < 0.05
            && Math.Abs(up.Length - gravity) < 0.2 * gravity;
    }
}
