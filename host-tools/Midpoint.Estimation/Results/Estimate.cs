using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;

namespace Midpoint.Estimation;

/// <summary>How far an estimate can be trusted.</summary>
public enum Health
{
    /// <summary>In a window's first second: biases and scale are still settling.</summary>
    Initialising,

    /// <summary>Held by a camera or an aiding sensor.</summary>
    Tracking,

    /// <summary>Carried by the IMU alone, and drifting.</summary>
    Coasting,

    /// <summary>Diverged, or carried by the IMU for too long to be of use.</summary>
    Lost,
}

/// <summary>
/// The covariance of a pose's error (dp, dθ), both in the world frame: the truth is at p + dp, with attitude Exp(dθ) R.
/// So <c>Attitude[2, 2]</c> is the variance of yaw.
/// </summary>
/// <param name="Position">E[dp dpᵀ] in m².</param>
/// <param name="Attitude">E[dθ dθᵀ] in rad².</param>
/// <param name="PositionAttitude">E[dp dθᵀ].</param>
public readonly record struct PoseCovariance(Matrix3D Position, Matrix3D Attitude, Matrix3D PositionAttitude);

/// <summary>The state of the IMU at one time, in a world frame with z up.</summary>
/// <param name="TimeNs">In the IMU's clock.</param>
/// <param name="Velocity">In the world frame, in m/s.</param>
public readonly record struct Estimate(
    long TimeNs, Pose WorldFromBody, Vector3D Velocity, ImuBias Bias, PoseCovariance Covariance, Health Health);
