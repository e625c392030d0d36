using Midpoint.Geometry;
using Midpoint.Optimization;

namespace Midpoint.Estimation.Window;

/// <summary>
/// Holds a pose where it is now, with separate strengths for position, tilt and yaw: r = (p − p₀, Log(R R₀ᵀ)).
/// Tight on position and yaw and loose on tilt, it fixes just what a camera and an IMU cannot observe.
/// </summary>
internal sealed class AnchorFactor : Factor
{
    private readonly Pose _anchor;

    public AnchorFactor(WindowState state, double positionSigma, double tiltSigma, double yawSigma)
        : base(6, state.PoseBlock)
    {
        _anchor = state.WorldFromBody;
        Whitening = Whitening.FromSigmas(positionSigma, positionSigma, positionSigma, tiltSigma, tiltSigma, yawSigma);
    }

    public override void Evaluate(ReadOnlySpan<double[]> values, Span<double> residual, Jacobians jacobians)
    {
        Pose pose = PoseManifold.Read(values[0]);
        Vector3D turn = (pose.Rotation * _anchor.Rotation.Inverse()).Log();
        (pose.Position - _anchor.Position).Write(residual);
        turn.Write(residual[3..]);
        if (jacobians.AreWanted)
        {
            jacobians.Set(0, 0, 0, Matrix3D.Identity);
            jacobians.Set(0, 3, 3, Rotation.InverseRightJacobian(turn) * _anchor.Rotation.ToMatrix());
        }
    }
}
