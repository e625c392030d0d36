using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;

namespace Midpoint.Estimation.Aiding.BuiltIn;

/// <summary>
/// The zero-velocity update (ZUPT) of a rig without a camera: Skog, Händel, Nilsson and Rantakokko, "Zero-Velocity Detection",
/// 2010. A quiet IMU cannot tell rest from cruising, so the window must agree that the velocity is nil.
/// </summary>
/// <param name="isAlone">Whether no sensor bounds the drift.</param>
internal sealed class Standstill(SlidingWindow window, FactorGate gate, ImuNoise bench, bool isAlone)
{
    /// <summary>The least time over which the IMU must be quiet.</summary>
    public const long SpanNs = 400_000_000;

    private const int Slices = 4;
    private const double SpeedSigma = 0.01, MoveSigma = 0.001, TurnSigma = 2e-4, MostChiSquare = 25, MostRate = 0.01;

    /// <summary>
    /// Where there are other sensors, a rig that seems faster than this, in m/s, is not held however unsure that is.
    /// </summary>
    private const double MostSpeed = 0.3;

    /// <summary>
    /// With an IMU alone the velocity is taken to average out to nil, with this density in m/s·√s. That bounds the tilt.
    /// </summary>
    private const double Wander = 1.5;

    /// <summary>A quiet IMU's slices differ by this much, in rad/s and m/s², and by this many sigmas of its noise.</summary>
    private const double QuietRate = 0.002, QuietForce = 0.02, QuietSigmas = 4;

    /// <summary>The share by which an uncalibrated accelerometer may miss gravity.</summary>
    private const double GravityTolerance = 0.2;

    /// <summary>Whether the newest state was found at rest.</summary>
    public bool IsStill { get; private set; }

    /// <summary>Whether the readings, averaged over each quarter of an interval, stay the same to within their noise.</summary>
    public bool IsQuiet(long fromNs, long toNs, out Vector3D meanRate)
    {
        long sliceNs = (toNs - fromNs) / Slices;
        double slice = Nanoseconds.ToSeconds(sliceNs);
        meanRate = window.Inertial.IntegrateMean(fromNs, toNs, default).Rotation.Log() / (Slices * slice);
        var bias = new ImuBias(default, meanRate);
        Vector3D meanForce = window.Inertial.IntegrateMean(fromNs, toNs, bias).Beta / (Slices * slice);
        bool isQuiet = Math.Abs(meanForce.Length / window.Gravity.Z - 1) < GravityTolerance;
        for (int i = 0; i < Slices && isQuiet; i++)
        {
            ImuMotion motion = window.Inertial.IntegrateMean(fromNs + i * sliceNs, fromNs + (i + 1) * sliceNs, bias);
            isQuiet = motion.Rotation.Angle / slice < QuietRate + QuietSigmas * bench.GyroscopeNoiseDensity / Math.Sqrt(slice)
                && (motion.Beta / slice - meanForce).Length
                    < QuietForce + QuietSigmas * bench.AccelerometerNoiseDensity / Math.Sqrt(slice);
        }

        return isQuiet;
    }

    /// <param name="isKnownToMove">Whether another sensor rules rest out.</param>
    public void Attach(bool isKnownToMove)
    {
        IsStill = false;
        if (window.States is not [.., WindowState from, WindowState to])
        {
            return;
        }

        var factor = gate.Lend<RestFactor>();
        double duration = Nanoseconds.ToSeconds(to.TimeNs - from.TimeNs);
        long fromNs = Math.Max(Math.Min(from.TimeNs, to.TimeNs - SpanNs), window.Inertial.StartNs);
        if (!isKnownToMove && (isAlone || to.Velocity.Length < MostSpeed) && IsQuiet(fromNs, to.TimeNs, out _))
        {
            factor.Join(from, to, SpeedSigma, MoveSigma, TurnSigma);
            IsStill = gate.ChiSquare(factor) < MostChiSquare;

            // Alone, the velocity may have drifted beyond its covariance, and nothing else would ever bring it back.
            IsStill |= isAlone && (to.WorldFromBody.Rotation.Inverse() * from.WorldFromBody.Rotation).Angle < MostRate * duration;
        }

        if (!IsStill && isAlone)
        {
            const double Free = 1e6;
            factor.Join(from, to, Wander / Math.Sqrt(duration), Free, Free);
        }

        gate.Offer(factor, new Verdict(IsStill || isAlone, 0));
    }
}
