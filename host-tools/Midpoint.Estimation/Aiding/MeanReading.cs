using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;

namespace Midpoint.Estimation.Aiding;

/// <summary>
/// The IMU's readings around a time, averaged, in the body frame at that time. They are the derivatives by a time offset, where
/// the noise of a single sample would pass for motion that reveals the offset, and hold it where it is.
/// </summary>
/// <param name="Rate">Less the gyroscope's bias; nil if what is left may be noise.</param>
/// <param name="Force">With the accelerometer's bias still in it.</param>
internal readonly record struct MeanReading(Vector3D Rate, Vector3D Force)
{
    private const long HalfSpanNs = 50_000_000;
    private const double TurningSigmas = 4;

    public static MeanReading At(SlidingWindow window, long timeNs, Vector3D gyroscopeBias)
    {
        InertialHistory inertial = window.Inertial;
        long toNs = Math.Min(timeNs + HalfSpanNs, inertial.EndNs), fromNs = toNs - 2 * HalfSpanNs;
        ImuMotion motion = inertial.IntegrateMean(fromNs, toNs, new ImuBias(default, gyroscopeBias));
        double span = Nanoseconds.ToSeconds(toNs - fromNs);
        Vector3D rate = motion.Rotation.Log() / span;
        Vector3D force = Rotation.Exp(rate * Nanoseconds.ToSeconds(fromNs - timeNs)) * motion.Beta / span;
        bool isTurning = rate.Length > TurningSigmas * window.Noise.GyroscopeNoiseDensity / Math.Sqrt(span);
        return new MeanReading(isTurning ? rate : default, force);
    }
}
