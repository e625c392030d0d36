using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;

namespace Midpoint.Estimation.Aiding;

/// <summary>
/// Holds a rig without a camera still while it is still. A quiet IMU cannot tell rest from cruising, so the window must agree
/// that the velocity is nil.
/// </summary>
/// <param name="isAlone">Whether the IMU is the only sensor.</param>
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
        bool isQuiet = Math.Abs(meanForce.Length / window.Gravity.Z - 1) < 0.2;
        for (int i = 0; i < Slices && isQuiet; i++)
        {
            ImuMotion motion = window.Inertial.IntegrateMean(fromNs + i * sliceNs, fromNs + (i + 1) * sliceNs, bias);
            isQuiet = motion.Rotation.Angle / slice < 0.002 + 4 * bench.GyroscopeNoiseDensity / Math.Sqrt(slice)
                && (motion.Beta / slice - meanForce).Length < 0.02 + 4 * bench.AccelerometerNoiseDensity / Math.Sqrt(slice);
        }

        return isQuiet;
    }

    /// <param name="areWheelsTurning">Whether wheels rule rest out.</param>
    public void Attach(bool areWheelsTurning)
    {
        IsStill = false;
        if (window.States is not [.., WindowState from, WindowState to])
        {
            return;
        }

        var factor = gate.Lend<RestFactor>();
        double duration = Nanoseconds.ToSeconds(to.TimeNs - from.TimeNs);
        long fromNs = Math.Max(Math.Min(from.TimeNs, to.TimeNs - SpanNs), window.Inertial.StartNs);
        if (!areWheelsTurning && (isAlone || to.Velocity.Length < MostSpeed) && IsQuiet(fromNs, to.TimeNs, out _))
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
