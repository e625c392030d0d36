using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Optimization;

namespace Midpoint.Estimation.Aiding;

/// <summary>
/// The IMU's motion from a state to the time of a reading, before or after it. It lets a factor see a sensor at the reading's
/// own time without a state there.
/// </summary>
internal sealed class Reach
{
    private readonly ImuDelta _delta = new();
    private Vector3D _gravity, _gyroscope;
    private Pose _bodyFromSensor;

    /// <summary>What the IMU's noise on the way adds to each axis of the position, in m².</summary>
    public double PositionVariance => MeanVariance(0);

    public double AttitudeVariance => MeanVariance(3);

    public double VelocityVariance => MeanVariance(6);

    public void Set(SlidingWindow window, WindowState state, long timeNs, in Pose bodyFromSensor)
    {
        (_gravity, _gyroscope, _bodyFromSensor) = (window.Gravity, window.Inertial.AngularVelocityAt(timeNs), bodyFromSensor);
        window.Inertial.Integrate(Math.Min(state.TimeNs, timeNs), Math.Max(state.TimeNs, timeNs), state.Bias, window.Noise, _delta);
        if (timeNs < state.TimeNs)
        {
            Reverse();
        }
    }

    /// <summary>Where a state with these values puts the sensor.</summary>
    public Carried From(ReadOnlySpan<double> pose, ReadOnlySpan<double> motion) =>
        new(this, PoseManifold.Read(pose), Vector3D.Read(motion), WindowState.BiasOf(motion));

    private double MeanVariance(int row) =>
        Matrix3D.Read(_delta.Covariance[(row * (ImuDelta.Size + 1))..], ImuDelta.Size).Trace / 3;

    /// <summary>Turns (γ, β, α) over T into (γ⁻¹, −γ⁻¹β, γ⁻¹(βT − α)) over −T, with its bias Jacobians.</summary>
    private void Reverse()
    {
        ImuDelta delta = _delta;
        double duration = delta.Duration;
        Matrix3D back = delta.Motion.Rotation.Inverse().ToMatrix(), turnByBias = delta.RotationByGyroscopeBias;
        ImuMotion reversed = ImuMotion.Identity.After(delta.Motion, duration) with
        {
            Alpha = back * (delta.Motion.Beta * duration - delta.Motion.Alpha),
        };
        delta.AlphaByAccelerometerBias = back * (delta.BetaByAccelerometerBias * duration - delta.AlphaByAccelerometerBias);
        delta.AlphaByGyroscopeBias = back * (delta.BetaByGyroscopeBias * duration - delta.AlphaByGyroscopeBias)
            + Matrix3D.Skew(reversed.Alpha) * turnByBias;
        delta.BetaByAccelerometerBias = -(back * delta.BetaByAccelerometerBias);
        delta.BetaByGyroscopeBias = Matrix3D.Skew(reversed.Beta) * turnByBias - back * delta.BetaByGyroscopeBias;
        delta.RotationByGyroscopeBias = -(back.Transposed() * turnByBias);
        (delta.Motion, delta.StartNs, delta.EndNs) = (reversed, delta.EndNs, delta.StartNs);
    }

    /// <summary>The sensor in the world at the reading's time, and how that depends on the state.</summary>
    internal readonly struct Carried
    {
        private readonly ImuDelta _delta;
        private readonly Rotation _worldFromState, _worldFromBody;
        private readonly Vector3D _lever, _swing, _offset, _gain, _biasChange;

        public Carried(Reach reach, in Pose state, Vector3D velocity, in ImuBias bias)
        {
            (_delta, _lever, _worldFromState) = (reach._delta, reach._bodyFromSensor.Position, state.Rotation);
            ImuMotion motion = _delta.Corrected(bias);
            double duration = _delta.Duration;
            _biasChange = bias.Gyroscope - _delta.Bias.Gyroscope;
            _worldFromBody = state.Rotation * motion.Rotation;
            _swing = (reach._gyroscope - bias.Gyroscope).Cross(_lever);
            _offset = motion.Alpha + motion.Rotation * _lever;
            _gain = motion.Beta + motion.Rotation * _swing;
            WorldFromSensor = new Pose(
                _worldFromBody * reach._bodyFromSensor.Rotation,
                state * _offset + (velocity - reach._gravity * (duration / 2)) * duration);
            Velocity = velocity - reach._gravity * duration + state.Rotation * _gain;
        }

        public Pose WorldFromSensor { get; }

        public Vector3D Velocity { get; }

        private Matrix3D TurnByBias =>
            Rotation.RightJacobian(_delta.RotationByGyroscopeBias * _biasChange) * _delta.RotationByGyroscopeBias;

        public Sensitivity OfPosition()
        {
            Matrix3D turn = _worldFromState.ToMatrix();
            return new Sensitivity(
                Matrix3D.Identity, turn * Matrix3D.Skew(-_offset), Matrix3D.Identity * _delta.Duration,
                turn * _delta.AlphaByAccelerometerBias,
                turn * _delta.AlphaByGyroscopeBias - _worldFromBody.ToMatrix() * Matrix3D.Skew(_lever) * TurnByBias);
        }

        /// <summary>Of φ in the world frame, where the sensor's attitude becomes Exp(φ) R.</summary>
        public Sensitivity OfAttitude() =>
            new(default, _worldFromState.ToMatrix(), default, default, _worldFromBody.ToMatrix() * TurnByBias);

        public Sensitivity OfVelocity()
        {
            Matrix3D turn = _worldFromState.ToMatrix();
            return new Sensitivity(
                default, turn * Matrix3D.Skew(-_gain), Matrix3D.Identity, turn * _delta.BetaByAccelerometerBias,
                turn * _delta.BetaByGyroscopeBias
                    + _worldFromBody.ToMatrix() * (Matrix3D.Skew(_lever) - Matrix3D.Skew(_swing) * TurnByBias));
        }
    }
}
