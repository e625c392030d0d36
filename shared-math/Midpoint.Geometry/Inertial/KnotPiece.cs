namespace Midpoint.Geometry.Inertial;

/// <summary>
/// The motion between two neighbouring knots, as cubics in time. The rotation vector passes through the four nearest knots, and
/// is then bent to its true mean where the board sent that. α is fixed by its own value and slope (β) at both ends.
/// </summary>
/// <remarks>α is thus a cubic Hermite spline.</remarks>
internal sealed class KnotPiece
{
    private readonly ImuBias _biasUsed;
    private readonly double _duration;

    // With x from 0 to 1, the rotation vector is x turn + x (x − 1) (bend + x twist).
    private readonly Vector3D _turn, _bend, _twist;

    // Specific force in the frame of the start is force + t jerk.
    private readonly Vector3D _force, _jerk;

    public KnotPiece(ReadOnlySpan<Knot> knots, int index, in ImuBias biasUsed)
    {
        _biasUsed = biasUsed;
        (StartNs, EndNs) = (knots[index].TimeNs, knots[index + 1].TimeNs);
        _duration = Nanoseconds.ToSeconds(EndNs - StartNs);
        ImuMotion motion = knots[index + 1].Motion.After(knots[index].Motion, _duration);
        _turn = motion.Rotation.Log();
        _force = (motion.Alpha * (6 / _duration) - motion.Beta * 2) / _duration;
        _jerk = (motion.Beta * 6 - motion.Alpha * (12 / _duration)) / (_duration * _duration);

        int first = Math.Max(0, Math.Min(index - 1, knots.Length - 4));
        double? previous = null;
        for (int other = first; other < Math.Min(first + 4, knots.Length); other++)
        {
            if (other != index && other != index + 1)
            {
                double x = (knots[other].TimeNs - StartNs) / (double)(EndNs - StartNs);
                Vector3D reached = (knots[index].Motion.Rotation.Inverse() * knots[other].Motion.Rotation).Log();
                Vector3D excess = (reached - _turn * x) / (x * (x - 1));
                _twist = previous is { } before ? (excess - _bend) / (x - before) : Vector3D.Zero;
                _bend = excess - _twist * x;
                previous = x;
            }
        }

        _bend = knots[index + 1].Bow is { } bow ? bow * -6 - _twist / 2 : _bend;
    }

    public long StartNs { get; }

    public long EndNs { get; }

    /// <summary>The motion of the first <paramref name="time"/> seconds, had <paramref name="bias"/> been subtracted.</summary>
    public ImuMotion MotionUntil(double time, in ImuBias bias)
    {
        Vector3D turned = Turned(time / _duration);
        Vector3D beta = (_force + _jerk * (time / 2)) * time, alpha = (_force + _jerk * (time / 3)) * (time * time / 2);

        // A piece is so short that the body's turn within it matters to first order only, even for a bias of 20 deg/s.
        Vector3D drift = (bias.Gyroscope - _biasUsed.Gyroscope) * time;
        Vector3D push = (bias.Accelerometer - _biasUsed.Accelerometer) * time;
        Vector3D driftTurned = turned.Cross(drift), pushTurned = turned.Cross(push);
        beta -= push + pushTurned / 2;
        alpha -= (push + pushTurned / 3) * (time / 2);
        return new(
            Rotation.Exp(turned - drift),
            beta - (drift + driftTurned / 3).Cross(time > 0 ? beta - alpha / time : Vector3D.Zero),
            alpha - (drift + driftTurned / 4).Cross(beta) * (time / 6));
    }

    /// <summary>What the IMU read at a time, bias included.</summary>
    public ImuSample ReadingAt(long timeNs)
    {
        double time = Nanoseconds.ToSeconds(timeNs - StartNs), x = time / _duration;
        Vector3D turned = Turned(x), slope = _turn + _bend * (2 * x - 1) + _twist * (x * (3 * x - 2));
        return new(
            timeNs,
            Rotation.RightJacobian(turned) * slope / _duration + _biasUsed.Gyroscope,
            Rotation.Exp(-turned) * (_force + _jerk * time) + _biasUsed.Accelerometer);
    }

    private Vector3D Turned(double x) => _turn * x + (_bend + _twist * x) * (x * (x - 1));
}
