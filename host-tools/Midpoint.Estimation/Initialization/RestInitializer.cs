using Midpoint.Estimation.Intake;
using Midpoint.Estimation.Visual;
using Midpoint.Estimation.Window;
using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;

namespace Midpoint.Estimation.Initialization;

/// <summary>
/// Finds half a second of rest among the remembered frames. Gravity then gives the tilt, and the gyroscope its own bias. The
/// image must confirm the rest, since an IMU cannot tell it from cruising.
/// </summary>
internal sealed class RestInitializer(InertialHistory inertial, CameraRig rig, WorldFrame world, double gravity)
{
    /// <summary>By how much the first half of the span may differ from the whole: in radians, and in m/s.</summary>
    private const double MostTurn = 0.005, MostSpeedChange = 0.05;

    private const double GravityTolerance = 0.2;

    private readonly ImageFlow _flow = new(rig);
    private long _searchedNs = long.MinValue;

    /// <summary>Makes all remembered frames candidates again.</summary>
    public void Rearm() => _searchedNs = long.MinValue;

    /// <summary>The state at the first frame, of those not tried before, that begins a rest.</summary>
    public StartState? Find(IReadOnlyList<Frame> frames)
    {
        for (int i = 0; i < frames.Count && frames[^1].CameraTimeNs - frames[i].CameraTimeNs >= ImageFlow.RestNs; i++)
        {
            if (frames[i].CameraTimeNs <= _searchedNs || rig.ToImuTime(frames[i].CameraTimeNs) < inertial.StartNs)
            {
                continue;
            }

            _searchedNs = frames[i].CameraTimeNs;
            if (RestAt(frames, i) is { } start)
            {
                return world.Place(start, world.PublishedFor(frames[i]));
            }
        }

        return null;
    }

    private StartState? RestAt(IReadOnlyList<Frame> frames, int first)
    {
        int last = first + 2;
        while (last < frames.Count && frames[last].CameraTimeNs - frames[first].CameraTimeNs < ImageFlow.RestNs)
        {
            last++;
        }

        if (last >= frames.Count || !_flow.IsStill(frames[first], frames[first + 1], frames[last]))
        {
            return null;
        }

        long fromNs = rig.ToImuTime(frames[first].CameraTimeNs), toNs = rig.ToImuTime(frames[last].CameraTimeNs);
        double duration = Nanoseconds.ToSeconds(toNs - fromNs);
        var bias = new ImuBias(default, inertial.IntegrateMean(fromNs, toNs, default).Rotation.Log() / duration);
        ImuMotion whole = inertial.IntegrateMean(fromNs, toNs, bias),
            half = inertial.IntegrateMean(fromNs, fromNs + (toNs - fromNs) / 2, bias);
        Vector3D up = whole.Beta / duration;
        bool isSteady = half.Rotation.Angle < MostTurn && (half.Beta - whole.Beta / 2).Length < MostSpeedChange
            && Math.Abs(up.Length - gravity) < GravityTolerance * gravity;
        var state = new BodyState(fromNs, new Pose(Rotation.Between(up, Vector3D.UnitZ), default), default, bias);
        return isSteady ? new StartState(state, VelocitySigma: 0.03, TiltSigma: 0.3, GyroscopeBiasSigma: 0.02) : null;
    }
}
