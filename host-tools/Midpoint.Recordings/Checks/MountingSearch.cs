using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Checks;

/// <summary>
/// Finds how wheels or odometry are turned against the IMU, where nothing states it. Both sense the same turns and the same
/// changes of acceleration; the rotation that maps one's onto the other's is the mounting. Taking changes removes gravity
/// and bias. A ground vehicle turns about one axis only, and there the accelerations settle which way is forward.
/// </summary>
/// <remarks>This is Wahba's problem, which <see cref="NearestRotation"/> solves.</remarks>
internal static class MountingSearch
{
    private const long StepNs = 950_000_000;
    private const int MostSteps = 2000;
    private const double RateSigma = 0.02, ForceSigma = 0.2;

    /// <summary>The accelerations must correlate by this much, and by so many standard deviations of chance.</summary>
    private const double LeastCorrelation = 0.25, LeastSigmas = 3;

    /// <summary>The IMU from the sensor, or null when the motion does not show it.</summary>
    public static Rotation? Find(IEnumerable<Measurement> readings, IReadOnlyList<ImuBlock> blocks)
    {
        Matrix3D turns = default, accelerations = default;
        Vector3D up = default;
        double imuPower = 0, sensorPower = 0, tilting = 0;
        (Vector3D Imu, Vector3D Sensor)? before = null;
        int block = 0, count = 0;
        foreach (var (fromNs, toNs, rate, acceleration) in Motions(readings).Take(MostSteps))
        {
            while (block < blocks.Count && blocks[block].EndNs <= fromNs)
            {
                block++;
            }

            ImuBlock[] within = [.. blocks.Skip(block).TakeWhile(next => next.EndNs <= toNs + StepNs / 20)];
            if (within.Length == 0)
            {
                before = null;
                continue;
            }

            Vector3D force = within.Aggregate(Vector3D.Zero, (sum, next) => sum + next.Accelerometer) / within.Length;
            turns += Matrix3D.Outer(within.Aggregate(Vector3D.Zero, (sum, next) => sum + next.Gyroscope) / within.Length, rate);
            (up, tilting) = (up + force, tilting + Math.Abs(rate.X) + Math.Abs(rate.Y));
            if (before is var (imu, sensor))
            {
                accelerations += Matrix3D.Outer(force - imu, acceleration - sensor);
                (imuPower, sensorPower) =
                    (imuPower + (force - imu).SquaredLength, sensorPower + (acceleration - sensor).SquaredLength);
            }

            (before, count) = ((force, acceleration), count + 1);
        }

        // A sensor that never tilts is bound to the ground, and has its z up.
        Matrix3D level = tilting < 1e-6 ? Matrix3D.Outer(up * 100, Vector3D.UnitZ) : default;
        Matrix3D cross = turns * Math.Pow(RateSigma, -2) + accelerations * Math.Pow(ForceSigma, -2) + level;
        if (!(cross.Norm is > 0 and < 1e30))
        {
            return null;
        }

        Rotation found = NearestRotation.To(cross);
        double correlation = (found.Inverse().ToMatrix() * accelerations).Trace / Math.Sqrt(imuPower * sensorPower);
        bool correlates = correlation > Math.Max(LeastCorrelation, LeastSigmas / Math.Sqrt(count));
        return correlates && sensorPower > ForceSigma * ForceSigma ? found : null;
    }

    /// <summary>The sensor's mean angular rate and acceleration in its own frame, over stretches of about a second.</summary>
    private static IEnumerable<(long FromNs, long ToNs, Vector3D Rate, Vector3D Acceleration)> Motions(
        IEnumerable<Measurement> readings)
    {
        Measurement? first = null, middle = null;
        foreach (Measurement last in readings.Where(reading => !(reading.TimeNs - middle?.TimeNs < StepNs)))
        {
            if (middle is WheelMeasurement slower && last is WheelMeasurement faster)
            {
                double change = (faster.LeftSpeed + faster.RightSpeed - slower.LeftSpeed - slower.RightSpeed) / 2;
                yield return (middle.TimeNs, last.TimeNs, default,
                    Vector3D.UnitX * (change / Nanoseconds.ToSeconds(last.TimeNs - middle.TimeNs)));
            }
            else if ((first, middle, last) is (OdometryMeasurement(var aNs, _, var a), OdometryMeasurement(var bNs, _, var b),
                OdometryMeasurement(var cNs, _, var c)))
            {
                var (early, late) = (Nanoseconds.ToSeconds(bNs - aNs), Nanoseconds.ToSeconds(cNs - bNs));
                Vector3D acceleration =
                    ((c.Position - b.Position) / late - (b.Position - a.Position) / early) * (2 / (early + late));
                yield return (bNs - (bNs - aNs) / 2, bNs + (cNs - bNs) / 2,
                    (a.Rotation.Inverse() * c.Rotation).Log() / (early + late), b.Rotation.Inverse() * acceleration);
            }

            (first, middle) = (middle, last);
        }
    }
}
