using Midpoint.Geometry;

namespace Midpoint.Recordings.Evaluation;

/// <summary>One pose of a trajectory.</summary>
public readonly record struct TimedPose(long TimeNs, Pose Pose)
{
    /// <summary>How uncertain an estimated pose claims to be, where it says.</summary>
    public PoseUncertainty? Uncertainty { get; init; }
}

/// <summary>The covariances of a pose's errors in the world frame: the truth is at p + dp, with attitude Exp(dθ) R.</summary>
/// <param name="Position">E[dp dpᵀ] in m².</param>
/// <param name="Attitude">E[dθ dθᵀ] in rad².</param>
public sealed record PoseUncertainty(Matrix3D Position, Matrix3D Attitude);
