namespace Midpoint.Geometry.Inertial;

/// <summary>
/// The motion between two neighbouring knots, as cubics in time. The rotation vector passes through the four nearest knots, and
/// is then bent to its true mean where the board sent that. α is fixed by its own value and slope (β) at both ends.
/// </summary>
internal sealed class KnotPiece
{
    private readonly ImuBias biasUsed;
    private readonly double duration;

    // With x from 0 to 1, the rotation vector is x turn + x (x − 1) (bend + x twist).
    private readonly Vector3D turn, bend, twist;

    // Specific force in the frame of the start is force + t jerk.
    private readonly Vector3D force, jerk;

    public KnotPiece(ReadOnlySpan<Knot> knots, int index, in ImuBias biasUsed)
    {
        this.biasUsed = biasUsed;
        (StartNs, EndNs) = (knots[index].TimeNs, knots[index + 1].TimeNs);
        duration = Nanoseconds.ToSeconds(EndNs - StartNs);
        ImuMotion motion = knots[index + 1].Motion.After(knots[index].Motion, duration);
        turn = motion.Rotation.Log();
        force = (motion.Alpha * (6 / duration) - motion.Beta * 2) / duration;
        jerk = (motion.Beta * 6 - motion.Alpha * (12 / duration)) / (duration * duration);

        int first = Math.Max(0, Math.Min(index - 1, knots.Length - 4));
        double? previous = null;
        for (int other = first; other < Math.Min(first + 4, knots.Length); other++)
        {
            if (other != index && other != index + 1)
            {
                double x = (knots[other].TimeNs - StartNs) / (double)(EndNs - StartNs);
                Vector3D reached = (knots[index].Motion.Rotation.Inverse() * knots[other].Motion.Rotation).Log();
                Vector3D excess = (reached - turn * x) / (x * (x - 1));
                twist = previous is { } before ? (excess - bend) / (x - before) : Vector3D.Zero;
                bend = excess - twist * x;
                previous = x;
            }
        }

        bend = knots[index + 1].Bow is { } bow ? bow * -6 - twist / 2 : bend;
    }

    public long StartNs { get; }

    public long EndNs { get; }

    /// <summary>The motion of the first <paramref name="time"/> seconds, had <paramref name="bias"/> been subtracted.</summary>
    public ImuMotion MotionUntil(double time, in ImuBias bias)
    {
        Vector3D turned = Turned(time / duration);
        Vector3D beta = (force + jerk * (time / 2)) * time, alpha = (force + jerk * (time / 3)) * (time * time / 2);

        // A piece is so short that the body's turn within it matters to first order only, even for a bias of 20 deg/s.
        Vector3D drift = (bias.Gyroscope - biasUsed.Gyroscope) * time;
        Vector3D push = (bias.Accelerometer - biasUsed.Accelerometer) * time;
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
        double time = Nanoseconds.ToSeconds(timeNs - StartNs), x = time / duration;
        Vector3D turned = Turned(x), slope = turn + bend * (2 * x - 1) + twist * (x * (3 * x - 2));
        return new(
            timeNs,
            Rotation.RightJacobian(turned) * slope / duration + biasUsed.Gyroscope,
            Rotation.Exp(-turned) * (force + jerk * time) + biasUsed.Accelerometer);
    }

    private Vector3D Turned(double x) => turn * x + (bend + twist * x) * (x * (x - 1));
}
