using Midpoint.Geometry;

namespace Midpoint.Estimation.Aiding;

/// <summary>What a fix is worth, given whether it equals the one before it.</summary>
internal enum FixWorth
{
    /// <summary>It is new, or a parked receiver has pinned its position: it is used.</summary>
    Sound,

    /// <summary>It is not used, but the rig is still about where it says, so the sensor has not failed.</summary>
    Stale,

    /// <summary>The rig has left it behind, but a new one may still come in good time.</summary>
    Overdue,

    /// <summary>The rig has left it behind, and no new one has come.</summary>
    Frozen,
}

/// <summary>
/// Judges the repeats of a fix by the estimated motion. The gate cannot: each is only a little further off than the last, so
/// together they would drag the estimate to a halt.
/// </summary>
internal sealed class RepeatJudge
{
    /// <summary>A logger may repeat each fix of a 1 Hz receiver until the next, so no repeat is used before this time.</summary>
    public const long LongestWaitNs = 1_250_000_000;

    /// <summary>The rig moves if its speed exceeds this, in m/s, by this many standard deviations.</summary>
    private const double LeastSpeed = 0.05, MovingSigmas = 3;

    /// <summary>It has stopped only if it has lost this share of its speed too: a speed that grows uncertain is no stop.</summary>
    private const double StoppingShare = 0.5;

    /// <summary>It has left a fix behind at this many standard deviations and usual steps, or at this turn in radians.</summary>
    private const double AwaySigmas = 3, AwaySteps = 1.5, AwayTurn = 0.1;

    /// <summary>The sensor's estimated pose when the present repeats began.</summary>
    private Pose? _origin;

    /// <summary>The highest speed since the rig was last at the fix and at rest; nil if it is so now.</summary>
    private double _topSpeed;

    /// <summary>A new fix, or a new window.</summary>
    public void Clear() => (_origin, _topSpeed) = (null, 0);

    /// <param name="sensor">As estimated in the world at the repeat's time.</param>
    /// <param name="sigma">Of the fix's position, as learnt.</param>
    public FixWorth Judge(Reading repeat, in SensorState sensor, double speedSigma, double sigma)
    {
        var (pose, speed) = (sensor.FrameFromSensor, sensor.Velocity.Length);
        Vector3D travelled = sensor.Velocity * Nanoseconds.ToSeconds(Math.Min(repeat.AgeNs, LongestWaitNs));
        Pose origin = _origin ?? pose with { Position = pose.Position - travelled };
        bool isMoving = speed > LeastSpeed + MovingSigmas * speedSigma;
        _topSpeed = isMoving ? Math.Max(_topSpeed, speed) : _topSpeed;
        bool hasMoved = _topSpeed > 0, hasStopped = !isMoving && (!hasMoved || speed < StoppingShare * _topSpeed);
        bool hasTurned = repeat.Fix.Attitude is not null && (origin.Rotation.Inverse() * pose.Rotation).Angle > AwayTurn;
        bool isFar = (pose.Position - origin.Position).Length > Math.Max(AwaySigmas * sigma, AwaySteps * repeat.UsualStep);
        bool isAway = hasTurned || (hasMoved && isFar), isYoung = repeat.AgeNs < LongestWaitNs;
        if (!isAway && hasStopped && !isYoung)
        {
            (_origin, _topSpeed) = (pose, 0);
            return FixWorth.Sound;
        }

        _origin = origin;
        return !isAway ? FixWorth.Stale : isYoung ? FixWorth.Overdue : FixWorth.Frozen;
    }
}
