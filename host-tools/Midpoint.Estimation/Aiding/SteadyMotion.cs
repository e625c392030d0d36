using Midpoint.Geometry;

namespace Midpoint.Estimation.Aiding;

/// <summary>
/// Tells rest and constant velocity, which reveal no time offset. The window would learn one from them all the same, slowly and
/// wrongly, because the noise in its velocities passes for motion.
/// </summary>
internal sealed class SteadyMotion
{
    /// <summary>The least changes that count, in m/s and in radians.</summary>
    private const double VelocityChange = 0.15, Turn = 0.05;

    /// <summary>The readings of this long after a change still tell when it took place.</summary>
    private const long AftermathNs = 8 * Nanoseconds.PerSecond;

    /// <summary>The motion after its last change.</summary>
    private (Vector3D Velocity, Rotation Attitude)? _last;
    private long _steadyFromNs = long.MinValue;

    public bool IsSteady { get; private set; }

    public void Add(in Estimate estimate)
    {
        Rotation attitude = estimate.WorldFromBody.Rotation;
        var (velocity, lastAttitude) = _last ?? (estimate.Velocity, attitude);
        bool hasChanged = (estimate.Velocity - velocity).Length > VelocityChange
            || (lastAttitude.Inverse() * attitude).Angle > Turn;
        _last = hasChanged ? (estimate.Velocity, attitude) : (velocity, lastAttitude);
        _steadyFromNs = hasChanged ? estimate.TimeNs + AftermathNs : _steadyFromNs;
        IsSteady = estimate.TimeNs > _steadyFromNs;
    }
}
