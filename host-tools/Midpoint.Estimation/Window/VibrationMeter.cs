using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;

namespace Midpoint.Estimation.Window;

/// <summary>
/// Measures the IMU's signal around 15 Hz, above a vehicle's motion, as the white noise density that would give as much.
/// It takes fourth differences of means over 25 ms, which samples and a board's knots give alike.
/// </summary>
internal sealed class VibrationMeter(InertialHistory inertial)
{
    private const long PieceNs = 24_000_000;

    /// <summary>The differences that are averaged: about a second and a half.</summary>
    private const int Memory = 60;

    /// <summary>The sum of the squares of 1, −4, 6, −4, 1, times three axes.</summary>
    private const double Gain = 210;

    private readonly Vector3D[] _rates = new Vector3D[4], _forces = new Vector3D[4];
    private readonly (double Gyroscope, double Accelerometer)[] _powers = new (double, double)[Memory];
    private long _reachedNs = long.MinValue;
    private long _pieces;

    /// <summary>In (rad/s)²/Hz.</summary>
    public double GyroscopePower { get; private set; }

    /// <summary>In (m/s²)²/Hz.</summary>
    public double AccelerometerPower { get; private set; }

    /// <summary>Takes in the IMU's data up to a time.</summary>
    public void Advance(long timeNs)
    {
        _reachedNs = Math.Max(_reachedNs, inertial.StartNs);
        while (inertial.NextBoundaryAfter(_reachedNs + PieceNs) is var endNs && endNs <= timeNs)
        {
            double duration = Nanoseconds.ToSeconds(endNs - _reachedNs);
            ImuMotion motion = inertial.IntegrateMean(_reachedNs, endNs, default);
            Vector3D rate = Difference(_rates, motion.Rotation.Log() / duration),
                force = Difference(_forces, motion.Beta / duration);
            _reachedNs = endNs;
            _pieces++;
            if (_pieces > _rates.Length)
            {
                _powers[_pieces % Memory] = (rate.SquaredLength * duration / Gain, force.SquaredLength * duration / Gain);
            }
        }

        // A plain mean, since a fading one would remember a hard knock for many times its span.
        (GyroscopePower, AccelerometerPower) = (0, 0);
        long count = Math.Clamp(_pieces - _rates.Length, 1, Memory);
        foreach (var (gyroscope, accelerometer) in _powers)
        {
            GyroscopePower += gyroscope / count;
            AccelerometerPower += accelerometer / count;
        }
    }

    /// <param name="last">The last value and its differences of each order so far.</param>
    private static Vector3D Difference(Vector3D[] last, Vector3D value)
    {
        for (int order = 0; order < last.Length; order++)
        {
            (last[order], value) = (value, value - last[order]);
        }

        return value;
    }
}
