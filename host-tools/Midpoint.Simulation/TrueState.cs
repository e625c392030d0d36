using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;

namespace Midpoint.Simulation;

/// <summary>What the simulated IMU was really doing.</summary>
/// <param name="Velocity">In the world frame, in m/s.</param>
/// <param name="AngularVelocity">In the body frame, in rad/s: what a perfect gyroscope reads.</param>
/// <param name="SpecificForce">In the body frame, in m/s²: what a perfect accelerometer reads.</param>
public readonly record struct TrueState(
    long TimeNs, Pose WorldFromBody, Vector3D Velocity, ImuBias Bias, Vector3D AngularVelocity, Vector3D SpecificForce)
{
    /// <summary>The velocity, in the world frame, of a point that is fixed in the body.</summary>
    public Vector3D VelocityOf(Vector3D pointInBody) => Velocity + WorldFromBody.Rotation * AngularVelocity.Cross(pointInBody);
}
