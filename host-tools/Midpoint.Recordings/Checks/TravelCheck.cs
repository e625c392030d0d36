using Midpoint.Geometry;

namespace Midpoint.Recordings.Checks;

/// <summary>A sensor's motion between two readings. Only the direction of its travel counts, so a camera can give it.</summary>
internal readonly record struct SensorStep(long StartNs, long EndNs, Pose StartFromEnd);

/// <summary>
/// Finds an accelerometer that has all three axes negated, as iOS reports it. Gravity cannot show that: it only seems to point
/// the other way. Over a few seconds, the start velocity and gravity are fitted so that the integrated path lies along the
/// directions in which another sensor travelled. A negated accelerometer then gives that path backwards.
/// </summary>
internal sealed class TravelCheck(IReadOnlyList<ImuBlock> blocks, GyroscopeIntegral gyroscope)
{
    private const int Window = 14, Stride = 4, MostSteps = 300, FewestVotes = 3, VotesPerDissent = 8;

    /// <summary>The least mean speed of a fitted path, in m/s, and the largest share of it that may be sideways.</summary>
    private const double LeastSpeed = 0.1, MostSideways = 0.25;

    /// <summary>The least that the directions must vary for the path's size to be determined.</summary>
    private const double LeastBend = 0.03;

    private readonly List<SensorStep> _steps = [];

    public void Add(in SensorStep step)
    {
        _steps.Add(step);
        _steps.RemoveRange(0, Math.Max(0, _steps.Count - MostSteps));
    }

    /// <summary>The number of stretches that the accelerometer gives backwards; 0 unless they are enough, and unopposed.</summary>
    public int Reversals(in Pose bodyFromSensor, double timeOffset)
    {
        int forwards = 0, backwards = 0;
        for (int first = 0; first + Window <= _steps.Count; first += Stride)
        {
            int sense = Integrate(_steps[first..(first + Window)], bodyFromSensor, Nanoseconds.FromSeconds(timeOffset)) is { } legs
                ? Sense(legs)
                : 0;
            (forwards, backwards) = (forwards + (sense > 0 ? 1 : 0), backwards + (sense < 0 ? 1 : 0));
        }

        return backwards >= FewestVotes + VotesPerDissent * forwards ? backwards : 0;
    }

    /// <summary>1 if the best path runs along the legs' directions, -1 if against them, and 0 if they do not tell.</summary>
    private static int Sense(Leg[] legs)
    {
        // The normal equations of the velocity v and gravity g in: mean velocity = v + g t + Velocity, across Direction only.
        Matrix3D vv = default, vg = default, gg = default;
        Vector3D byV = default, byG = default;
        foreach (var (time, direction, velocity) in legs)
        {
            Matrix3D across = Matrix3D.Identity - Matrix3D.Outer(direction, direction);
            (vv, vg, gg) = (vv + across, vg + across * time, gg + across * (time * time));
            (byV, byG) = (byV - across * velocity, byG - across * velocity * time);
        }

        // The Schur complement eliminates g.
        Matrix3D gain = vg * gg.Inverse(), reduced = vv - gain * vg;
        Vector3D v = reduced.Inverse() * (byV - gain * byG), g = gg.Inverse() * (byG - vg * v);
        double along = 0, sideways = 0;
        foreach (var (time, direction, velocity) in legs)
        {
            Vector3D fitted = v + g * time + velocity;
            (along, sideways) = (along + fitted.Dot(direction), sideways + fitted.Cross(direction).Length);
        }

        bool isDecisive = SymmetricEigen.Decompose(reduced, out _).Z > LeastBend * LeastBend * legs.Length
            && Math.Abs(along) > LeastSpeed * legs.Length && sideways < MostSideways * Math.Abs(along);
        return isDecisive ? Math.Sign(along) : 0;
    }

    /// <summary>The steps in the frame of the first. Null where they are broken, still, or not covered by the IMU's data.</summary>
    private Leg[]? Integrate(List<SensorStep> steps, in Pose bodyFromSensor, long offsetNs)
    {
        var legs = new Leg[steps.Count];
        Rotation attitude = Rotation.Identity;
        Vector3D velocity = default;
        long nowNs = steps[0].StartNs + offsetNs;
        int block = blocks.TakeWhile(next => next.EndNs <= nowNs).Count();
        for (int i = 0; i < legs.Length; i++)
        {
            var (startNs, endNs, motion) = (steps[i].StartNs + offsetNs, steps[i].EndNs + offsetNs, steps[i].StartFromEnd);
            if (startNs != nowNs || startNs < gyroscope.StartNs || endNs > gyroscope.EndNs || !(motion.Position.Length > 0))
            {
                return null;
            }

            Vector3D shift = default;
            for (; nowNs < endNs; block += nowNs == blocks[block].EndNs ? 1 : 0)
            {
                if (block == blocks.Count || blocks[block].SpansGap)
                {
                    return null;
                }

                var (blockEndNs, duration, _, force) = blocks[block];
                long middleNs = blockEndNs - Nanoseconds.FromSeconds(duration / 2), toNs = Math.Min(endNs, blockEndNs);
                double seconds = Nanoseconds.ToSeconds(toNs - nowNs);
                Vector3D change = attitude * Rotation.Exp(gyroscope.Between(startNs, middleNs)) * force * seconds;
                (shift, velocity, nowNs) = (shift + (velocity + change / 2) * seconds, velocity + change, toNs);
            }

            Rotation after = attitude * bodyFromSensor.Rotation * motion.Rotation * bodyFromSensor.Rotation.Inverse();
            shift += after * bodyFromSensor.Position - attitude * bodyFromSensor.Position;
            double length = Nanoseconds.ToSeconds(endNs - startNs);
            legs[i] = new Leg(Nanoseconds.ToSeconds(steps[i].StartNs - steps[0].StartNs) + length / 2,
                attitude * bodyFromSensor.Rotation * motion.Position.Normalized(), shift / length);
            attitude = after;
        }

        return legs;
    }

    /// <summary>A step's middle time, its direction, and the mean velocity that the specific force alone gives it.</summary>
    private readonly record struct Leg(double Time, Vector3D Direction, Vector3D Velocity);
}
