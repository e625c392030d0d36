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
    private const long StaleShiftNs = 10_000_000;

    private readonly ImuDelta _delta = new();
    private (WindowState State, SensorClock Clock)? _source;

    /// <summary>The reading's time by the stated offset, and how far beyond that the integration ends.</summary>
    private long _statedNs, _shiftNs;

    private bool _wasAhead;
    private MeanReading _mean;
    private Vector3D _gravity, _gyroscope;
    private Pose _bodyFromSensor;

    /// <summary>What the IMU's noise on the way adds to each axis of the position, in m².</summary>
    public double PositionVariance => MeanVariance(0);

    public double AttitudeVariance => MeanVariance(3);

    public double VelocityVariance => MeanVariance(6);

    /// <param name="timeNs">The reading's time, with the clock's present shift in it.</param>
    public void Set(SlidingWindow window, WindowState state, SensorClock clock, long timeNs, in Pose bodyFromSensor)
    {
        (_source, _statedNs, _gravity, _bodyFromSensor) = ((state, clock), timeNs - clock.ShiftNs, window.Gravity, bodyFromSensor);
        Integrate(window, state, timeNs);
    }

    /// <summary>Integrates again if the reading's time has moved far or was beyond the IMU's data, up to their end.</summary>
    public void Retime(SlidingWindow window)
    {
        if (_source is var (state, clock) && (_wasAhead || Math.Abs(clock.ShiftNs - _shiftNs) > StaleShiftNs))
        {
            Integrate(window, state, Math.Clamp(_statedNs + clock.ShiftNs, window.Inertial.StartNs, window.Inertial.EndNs));
        }
    }

    /// <summary>Where a state with these values puts the sensor, given the value of its clock's block.</summary>
    public Carried From(ReadOnlySpan<double> pose, ReadOnlySpan<double> motion, double correction) => new(
        this, PoseManifold.Read(pose), Vector3D.Read(motion), WindowState.BiasOf(motion),
        correction - Nanoseconds.ToSeconds(_shiftNs));

    private void Integrate(SlidingWindow window, WindowState state, long timeNs)
    {
        (_shiftNs, _gyroscope) = (timeNs - _statedNs, window.Inertial.AngularVelocityAt(timeNs));
        _wasAhead = timeNs > window.Inertial.EndNs;
        _mean = MeanReading.At(window, timeNs, state.Bias.Gyroscope);
        window.Inertial.Integrate(Math.Min(state.TimeNs, timeNs), Math.Max(state.TimeNs, timeNs), state.Bias, window.Noise, _delta);
        if (timeNs < state.TimeNs)
        {
            Reverse();
        }
    }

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

    /// <summary>
    /// The sensor in the world at the reading's time, and how that depends on the state and on the time offset. The integration
    /// ends ε seconds short of that time. Over those the turn rate w and the specific force f count as steady, which turns the
    /// body by Exp(wε), and adds fε to β and βε + fε²/2 to α.
    /// </summary>
    internal readonly struct Carried
    {
        private readonly ImuDelta _delta;
        private readonly Rotation _worldFromState, _worldFromEnd, _endFromBody;
        private readonly Vector3D _lever, _rate, _force, _swing, _offset, _gain, _biasChange, _gravity;
        private readonly double _rest;

        public Carried(Reach reach, in Pose state, Vector3D velocity, in ImuBias bias, double rest)
        {
            (_delta, _lever, _worldFromState) = (reach._delta, reach._bodyFromSensor.Position, state.Rotation);
            (_rate, _force, _gravity, _rest) = (reach._mean.Rate, reach._mean.Force - bias.Accelerometer, reach._gravity, rest);
            ImuMotion motion = _delta.Corrected(bias);
            double duration = _delta.Duration + rest;
            _biasChange = bias.Gyroscope - _delta.Bias.Gyroscope;
            (_worldFromEnd, _endFromBody) = (state.Rotation * motion.Rotation, Rotation.Exp(_rate * rest));
            _swing = _endFromBody * (reach._gyroscope - bias.Gyroscope).Cross(_lever);
            _offset = motion.Alpha + motion.Beta * rest + motion.Rotation * OffsetFromEnd;
            _gain = motion.Beta + motion.Rotation * GainFromEnd;
            WorldFromSensor = new Pose(
                _worldFromEnd * _endFromBody * reach._bodyFromSensor.Rotation,
                state * _offset + (velocity - _gravity * (duration / 2)) * duration);
            Velocity = velocity - _gravity * duration + state.Rotation * _gain;
        }

        public Pose WorldFromSensor { get; }

        public Vector3D Velocity { get; }

        /// <summary>By the time offset, as the next two are. It is the velocity, but at the mean turn rate.</summary>
        public Vector3D PositionRate => Velocity + _worldFromEnd * (_rate.Cross(_endFromBody * _lever) - _swing);

        public Vector3D AttitudeRate => _worldFromEnd * _rate;

        public Vector3D VelocityRate => _worldFromEnd * (_force + _rate.Cross(_swing)) - _gravity;

        private Vector3D OffsetFromEnd => _endFromBody * _lever + _force * (_rest * _rest / 2);

        private Vector3D GainFromEnd => _swing + _force * _rest;

        private Matrix3D TurnByBias =>
            Rotation.RightJacobian(_delta.RotationByGyroscopeBias * _biasChange) * _delta.RotationByGyroscopeBias;

        public Sensitivity OfPosition()
        {
            Matrix3D turn = _worldFromState.ToMatrix(), end = _worldFromEnd.ToMatrix();
            return new Sensitivity(
                Matrix3D.Identity, turn * Matrix3D.Skew(-_offset), Matrix3D.Identity * (_delta.Duration + _rest),
                turn * (_delta.AlphaByAccelerometerBias + _delta.BetaByAccelerometerBias * _rest) - end * (_rest * _rest / 2),
                turn * (_delta.AlphaByGyroscopeBias + _delta.BetaByGyroscopeBias * _rest)
                    - end * Matrix3D.Skew(OffsetFromEnd) * TurnByBias);
        }

        /// <summary>Of φ in the world frame, where the sensor's attitude becomes Exp(φ) R.</summary>
        public Sensitivity OfAttitude() =>
            new(default, _worldFromState.ToMatrix(), default, default, _worldFromEnd.ToMatrix() * TurnByBias);

        public Sensitivity OfVelocity()
        {
            Matrix3D turn = _worldFromState.ToMatrix(), end = _worldFromEnd.ToMatrix();
            return new Sensitivity(
                default, turn * Matrix3D.Skew(-_gain), Matrix3D.Identity, turn * _delta.BetaByAccelerometerBias - end * _rest,
                turn * _delta.BetaByGyroscopeBias
                    + end * (_endFromBody.ToMatrix() * Matrix3D.Skew(_lever) - Matrix3D.Skew(GainFromEnd) * TurnByBias));
        }
    }
}
