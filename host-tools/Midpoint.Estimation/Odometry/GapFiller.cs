using Midpoint.Estimation.Window;
using Midpoint.Geometry;

namespace Midpoint.Estimation.Odometry;

/// <summary>
/// What is published between two windows: the last good estimate, carried on by the IMU for as long as that is of use.
/// </summary>
internal sealed class GapFiller(SlidingWindow window)
{
    /// <summary>In seconds.</summary>
    private const double LongestCarry = 3;

    /// <summary>In m/s. More than this, and the IMU is probably what went wrong.</summary>
    private const double MostSpeedChange = 5;

    /// <summary>In metres. A larger doubt would say no more, and would swamp the digits of the next window's.</summary>
    private const double MostSigma = 1000;

    private BodyState? _carried;

    public Estimate At(long timeNs, in Estimate last)
    {
        double elapsed = Nanoseconds.ToSeconds(timeNs - last.TimeNs);
        BodyState start = _carried?.TimeNs >= last.TimeNs ? _carried.Value : BodyState.Of(last);
        BodyState reached = elapsed < LongestCarry ? start.Propagate(window.Inertial, timeNs, window.Gravity) : start;
        bool isSound = elapsed < LongestCarry && (reached.Velocity - last.Velocity).Length < MostSpeedChange;
        _carried = isSound ? reached : start with { TimeNs = timeNs, Velocity = default };

        // The rig may have gone anywhere: a metre and a tenth of a radian for each second say so.
        PoseCovariance covariance = last.Covariance with
        {
            Position = last.Covariance.Position + Matrix3D.Identity * Math.Min(elapsed * elapsed, MostSigma * MostSigma),
            Attitude = last.Covariance.Attitude + Matrix3D.Identity * Math.Min(0.01 * elapsed * elapsed, 1),
        };
        return _carried.Value.Into(last with { Covariance = covariance, Health = Health.Lost });
    }
}
