using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Optimization;

namespace Midpoint.Estimation.Window;

/// <summary>
/// Ties two states to the preintegrated motion between them, in the order (α, θ, β, b_a, b_g):
/// R_iᵀ(p_j − p_i − v_i T + ½gT²) − α, Log(γ⁻¹R_iᵀR_j), R_iᵀ(v_j − v_i + gT) − β, and b_j − b_i. See Forster,
/// Carlone, Dellaert and Scaramuzza, "On-Manifold Preintegration for Real-Time Visual-Inertial Odometry", 2017, equation 45.
/// </summary>
internal sealed class ImuFactor : Factor
{
    private const int PoseI = 0, MotionI = 1, PoseJ = 2, MotionJ = 3, Gains = 4;

    /// <summary>Ten micrometres. States closer in time than that allows would swamp the rest of the window in rounding.</summary>
    private const double LeastPositionVariance = 1e-10;

    private readonly Vector3D _gravity;
    private readonly GainCorrection? _gains;
    private WindowState _from, _to;

    /// <param name="gains">The block of <see cref="ImuGains"/>, if those are estimated.</param>
    public ImuFactor(WindowState from, WindowState to, Vector3D gravity, ParameterBlock? gains = null)
        : base(ImuDelta.Size,
            [from.PoseBlock, from.MotionBlock, to.PoseBlock, to.MotionBlock, .. gains is null ? [] : new[] { gains }])
    {
        _gains = gains is null ? null : new GainCorrection(gains);
        (_from, _to, _gravity) = (from, to, gravity);
        Whitening = new Whitening(ImuDelta.Size);
    }

    public ImuDelta Delta { get; } = new();

    /// <summary>By how many radians the bias and the gains have changed the turn since it was integrated.</summary>
    public double Staleness => (_from.Bias.Gyroscope - Delta.Bias.Gyroscope).Length * Delta.Duration
        + (_gains?.Change(Blocks[Gains].Values).Turn.Length ?? 0);

    /// <summary>The noise that <see cref="Delta"/> was integrated with.</summary>
    public ImuNoise Noise { get; private set; }

    /// <summary>The variance of a jump in position within its interval, for <see cref="Integrate"/> to add.</summary>
    public double JumpVariance { get; set; }

    public void Join(WindowState from, WindowState to)
    {
        (_from, _to, JumpVariance) = (from, to, 0);
        ReadOnlySpan<ParameterBlock> blocks = [from.PoseBlock, from.MotionBlock, to.PoseBlock, to.MotionBlock, Blocks[^1]];
        Connect(blocks[..Blocks.Count]);
    }

    /// <param name="slip">See <see cref="SlidingWindow.Slip"/>.</param>
    public void Integrate(InertialHistory inertial, in ImuNoise noise, double slip = 0)
    {
        Noise = noise;
        inertial.Integrate(_from.TimeNs, _to.TimeNs, _from.Bias, noise, Delta, _gains?.Begin());
        double slack = JumpVariance + slip * slip * _from.Velocity.Length * Delta.Duration;
        for (int axis = 0; axis < 3; axis++)
        {
            Delta.Covariance[axis * (ImuDelta.Size + 1)] += LeastPositionVariance + slack;
        }

        try
        {
            Whitening!.SetCovariance(Delta.Covariance);
        }
        catch (ArgumentException)
        {
            // Only states that have run away do this. The health monitor ends their window after the next solve.
            Whitening!.SetSigmas([.. Enumerable.Repeat(1.0, ImuDelta.Size)]);
        }
    }

    public override void Evaluate(ReadOnlySpan<double[]> values, Span<double> residual, Jacobians jacobians)
    {
        Pose from = PoseManifold.Read(values[PoseI]), to = PoseManifold.Read(values[PoseJ]);
        Vector3D velocity = Vector3D.Read(values[MotionI]);
        ImuBias bias = WindowState.BiasOf(values[MotionI]);
        var (turnChange, betaChange, alphaChange) = _gains?.Change(values[Gains]) ?? default;
        Vector3D accelerometer = bias.Accelerometer - Delta.Bias.Accelerometer, gyroscope = bias.Gyroscope - Delta.Bias.Gyroscope;
        turnChange += Delta.RotationByGyroscopeBias * gyroscope;
        var motion = new ImuMotion(
            Delta.Motion.Rotation * Rotation.Exp(turnChange),
            Delta.Motion.Beta + betaChange + Delta.BetaByAccelerometerBias * accelerometer + Delta.BetaByGyroscopeBias * gyroscope,
            Delta.Motion.Alpha + alphaChange + Delta.AlphaByAccelerometerBias * accelerometer
                + Delta.AlphaByGyroscopeBias * gyroscope);
        double duration = Delta.Duration;
        Matrix3D back = from.Rotation.Inverse().ToMatrix();
        Vector3D alpha = back * (to.Position - from.Position - (velocity - _gravity * (duration / 2)) * duration);
        Vector3D beta = back * (Vector3D.Read(values[MotionJ]) - velocity + _gravity * duration);
        Rotation turn = from.Rotation.Inverse() * to.Rotation, error = motion.Rotation.Inverse() * turn;
        Vector3D theta = error.Log();
        (alpha - motion.Alpha).Write(residual);
        theta.Write(residual[3..]);
        (beta - motion.Beta).Write(residual[6..]);
        for (int i = 3; i < 9; i++)
        {
            residual[6 + i] = values[MotionJ][i] - values[MotionI][i];
        }

        if (!jacobians.AreWanted)
        {
            return;
        }

        jacobians.Set(PoseI, 0, 0, -back);
        jacobians.Set(PoseI, 0, 3, Matrix3D.Skew(alpha));
        jacobians.Set(MotionI, 0, 0, back * -duration);
        jacobians.Set(MotionI, 0, 3, -Delta.AlphaByAccelerometerBias);
        jacobians.Set(MotionI, 0, 6, -Delta.AlphaByGyroscopeBias);
        jacobians.Set(PoseJ, 0, 0, back);

        Matrix3D logarithm = Rotation.InverseRightJacobian(theta);
        Matrix3D correction = logarithm.Transposed() * Rotation.RightJacobian(turnChange);
        jacobians.Set(PoseI, 3, 3, -(logarithm * turn.Inverse().ToMatrix()));
        jacobians.Set(MotionI, 3, 6, -(correction * Delta.RotationByGyroscopeBias));
        jacobians.Set(PoseJ, 3, 3, logarithm);

        jacobians.Set(PoseI, 6, 3, Matrix3D.Skew(beta));
        jacobians.Set(MotionI, 6, 0, -back);
        jacobians.Set(MotionI, 6, 3, -Delta.BetaByAccelerometerBias);
        jacobians.Set(MotionI, 6, 6, -Delta.BetaByGyroscopeBias);
        jacobians.Set(MotionJ, 6, 0, back);
        for (int i = 3; i < 9; i++)
        {
            jacobians[MotionI, 6 + i, i] = -1;
            jacobians[MotionJ, 6 + i, i] = 1;
        }

        _gains?.WriteJacobians(jacobians, Gains, correction, residual);
    }
}
