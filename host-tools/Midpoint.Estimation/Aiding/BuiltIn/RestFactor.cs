using Midpoint.Geometry;
using Midpoint.Optimization;

namespace Midpoint.Estimation.Aiding.BuiltIn;

/// <summary>No motion from one state to the next: r = (v_j, p_j − p_i, Log(R_iᵀR_j)).</summary>
internal sealed class RestFactor() : AidingFactor(9, blocks: 3)
{
    private const int PoseI = 0, PoseJ = 1, MotionJ = 2;

    public void Join(WindowState from, WindowState to, double speedSigma, double moveSigma, double turnSigma)
    {
        Connect(from.PoseBlock, to.PoseBlock, to.MotionBlock);
        TimeNs = to.TimeNs;
        Whitening!.SetSigmas(speedSigma, speedSigma, speedSigma, moveSigma, moveSigma, moveSigma, turnSigma, turnSigma, turnSigma);
    }

    public override void Evaluate(ReadOnlySpan<double[]> values, Span<double> residual, Jacobians jacobians)
    {
        Pose from = PoseManifold.Read(values[PoseI]), to = PoseManifold.Read(values[PoseJ]);
        Vector3D turn = (from.Rotation.Inverse() * to.Rotation).Log();
        Vector3D.Read(values[MotionJ]).Write(residual);
        (to.Position - from.Position).Write(residual[3..]);
        turn.Write(residual[6..]);
        if (jacobians.AreWanted)
        {
            Matrix3D logarithm = Rotation.InverseRightJacobian(turn);
            jacobians.Set(MotionJ, 0, 0, Matrix3D.Identity);
            jacobians.Set(PoseI, 3, 0, -Matrix3D.Identity);
            jacobians.Set(PoseJ, 3, 0, Matrix3D.Identity);
            jacobians.Set(PoseI, 6, 3, -logarithm.Transposed());
            jacobians.Set(PoseJ, 6, 3, logarithm);
        }
    }
}
