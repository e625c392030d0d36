using Midpoint.Geometry;
using Midpoint.Optimization;

namespace Midpoint.Estimation.Aiding.BuiltIn;

/// <summary>
/// The travel of the point l between the wheels from one state to the next: r = R_iᵀ(p_j + R_j l − p_i) − l − α, along the
/// wheels' stated axes. The rotation and bias rows of a wheel residual are the IMU factor's, so the gyroscope counts once.
/// Readings that belong ε later than they were taken shorten α by ε times the gain in forward speed. That gain is the states', as
/// last solved: the noise of the wheels' own readings would pass for changes of speed.
/// </summary>
internal sealed class WheelFactor() : AidingFactor(3, blocks: 5)
{
    private const int PoseI = 0, MotionI = 1, PoseJ = 2, Mounting = 3, Clock = 4;

    private Matrix3D _wheelFromBody, _travel, _alphaByBias;
    private Vector3D _bias, _forward, _byTime;
    private (WindowState From, WindowState To)? _states;
    private double _shift;

    /// <param name="mounting">Six values in the body frame: the d of <see cref="WheelDelta"/>, and l.</param>
    public void Join(
        WindowState from, WindowState to, ParameterBlock mounting, SensorClock clock, in Rotation bodyFromWheel,
        in WheelDelta delta)
    {
        Connect(from.PoseBlock, from.MotionBlock, to.PoseBlock, mounting, clock.Block);
        (TimeNs, _wheelFromBody) = (to.TimeNs, bodyFromWheel.Inverse().ToMatrix());
        (_travel, _alphaByBias, _bias) = (delta.Travel, delta.AlphaByGyroscopeBias, delta.GyroscopeBias);
        Span<double> covariance = stackalloc double[9];
        (_wheelFromBody * delta.Covariance * _wheelFromBody.Transposed()).Write(covariance, 3);
        Whitening!.SetCovariance(covariance);
        (_states, _shift, _forward) = ((from, to), clock.Shift, Vector3D.Read(mounting.Values).Normalized());
        MeasureGain();
    }

    public override void Evaluate(ReadOnlySpan<double[]> values, Span<double> residual, Jacobians jacobians)
    {
        Pose from = PoseManifold.Read(values[PoseI]), motion = from.Inverse() * PoseManifold.Read(values[PoseJ]);
        Vector3D forward = Vector3D.Read(values[Mounting]), lever = Vector3D.Read(values[Mounting].AsSpan(3));
        Vector3D reached = motion * lever;
        Vector3D alpha = _travel * forward + _alphaByBias * (WindowState.BiasOf(values[MotionI]).Gyroscope - _bias);
        (_wheelFromBody * (reached - lever - alpha) + _byTime * (values[Clock][0] - _shift)).Write(residual);
        if (jacobians.AreWanted)
        {
            Matrix3D back = _wheelFromBody * from.Rotation.Inverse().ToMatrix(), turn = _wheelFromBody * motion.Rotation.ToMatrix();
            jacobians.Set(PoseI, 0, 0, -back);
            jacobians.Set(PoseI, 0, 3, _wheelFromBody * Matrix3D.Skew(reached));
            jacobians.Set(MotionI, 0, 6, -(_wheelFromBody * _alphaByBias));
            jacobians.Set(PoseJ, 0, 0, back);
            jacobians.Set(PoseJ, 0, 3, turn * Matrix3D.Skew(-lever));
            jacobians.Set(Mounting, 0, 0, -(_wheelFromBody * _travel));
            jacobians.Set(Mounting, 0, 3, turn - _wheelFromBody);
            (jacobians[Clock, 0, 0], jacobians[Clock, 1, 0], jacobians[Clock, 2, 0]) = _byTime;
        }
    }

    internal override void Retime(SlidingWindow window) => MeasureGain();

    private void MeasureGain()
    {
        double Speed(WindowState state) => state.Velocity.Dot(state.WorldFromBody.Rotation * _forward);
        _byTime = _states is var (from, to) ? _wheelFromBody * _forward * (Speed(to) - Speed(from)) : default;
    }
}
