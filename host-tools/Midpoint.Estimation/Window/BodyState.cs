using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;

namespace Midpoint.Estimation.Window;

/// <summary>The values of the IMU's state at one time.</summary>
internal readonly record struct BodyState(long TimeNs, Pose WorldFromBody, Vector3D Velocity, ImuBias Bias)
{
    public static BodyState Of(in Estimate estimate) =>
        new(estimate.TimeNs, estimate.WorldFromBody, estimate.Velocity, estimate.Bias);

    /// <summary>An estimate with these values, and the covariance and health of another.</summary>
    public Estimate Into(in Estimate like) =>
        like with { TimeNs = TimeNs, WorldFromBody = WorldFromBody, Velocity = Velocity, Bias = Bias };

    /// <summary>The same state in another frame.</summary>
    public BodyState Moved(in Pose newFromOld) =>
        this with { WorldFromBody = newFromOld * WorldFromBody, Velocity = newFromOld.Rotation * Velocity };

    /// <summary>Where the IMU's readings lead from here by another time, which may be earlier.</summary>
    public BodyState Propagate(InertialHistory inertial, long timeNs, Vector3D gravity) =>
        Propagate(inertial.IntegrateMean(TimeNs, timeNs, Bias), timeNs, gravity);

    public BodyState Propagate(in ImuMotion motion, long timeNs, Vector3D gravity)
    {
        double duration = Nanoseconds.ToSeconds(timeNs - TimeNs);
        Vector3D position = WorldFromBody * motion.Alpha + (Velocity - gravity * (duration / 2)) * duration;
        Vector3D velocity = Velocity + WorldFromBody.Rotation * motion.Beta - gravity * duration;
        return new BodyState(timeNs, new Pose(WorldFromBody.Rotation * motion.Rotation, position), velocity, Bias);
    }
}
