using Midpoint.Estimation.Window;
using Midpoint.Geometry;
using static System.FormattableString;

namespace Midpoint.Estimation.Odometry;

/// <summary>Judges each solved state: whether something holds it, and whether the window has diverged.</summary>
internal sealed class HealthMonitor
{
    private const int LeastInliers = 8;

    /// <summary>Seconds of tracks that do not fit before the window counts as diverged.</summary>
    private const double LongestMisfit = 1;

    /// <summary>Seconds of coasting before the estimate counts as lost.</summary>
    private const double LongestCoast = 10;

    private const double MostAccelerometerBias = 3, MostGyroscopeBias = 0.7, MostSpeed = 400;
    private long _beganNs, _heldNs, _fittedNs;

    /// <summary>Why the window must start again; null while it need not.</summary>
    public string? Divergence { get; private set; }

    public void Begin(long timeNs) => (_beganNs, _heldNs, _fittedNs, Divergence) = (timeNs, timeNs, timeNs, null);

    public Health Judge(in BodyState state, bool isFinite, int seen, int inliers, bool isAided)
    {
        bool misfits = seen >= 2 * LeastInliers && inliers < seen / 2;
        bool isHeld = isAided || (inliers >= LeastInliers && !misfits);
        _fittedNs = misfits && !isAided ? _fittedNs : state.TimeNs;
        _heldNs = isHeld ? state.TimeNs : _heldNs;
        double accelerometerBias = state.Bias.Accelerometer.Length, gyroscopeBias = state.Bias.Gyroscope.Length;
        Divergence =
            !isFinite || !(state.Velocity.Length < MostSpeed || !isHeld) ? "the solution ran away"
            : Nanoseconds.ToSeconds(state.TimeNs - _fittedNs) > LongestMisfit
                ? $"only {inliers} of {seen} tracks fitted the IMU's motion"
            : accelerometerBias > MostAccelerometerBias ? Invariant($"the accelerometer's bias reached {accelerometerBias:F1} m/s²")
            : gyroscopeBias > MostGyroscopeBias ? Invariant($"the gyroscope's bias reached {gyroscopeBias:F2} rad/s")
            : null;
        return Divergence is not null || Nanoseconds.ToSeconds(state.TimeNs - _heldNs) > LongestCoast ? Health.Lost
            : !isHeld ? Health.Coasting
            : state.TimeNs - _beganNs < Nanoseconds.PerSecond ? Health.Initialising
            : Health.Tracking;
    }
}
