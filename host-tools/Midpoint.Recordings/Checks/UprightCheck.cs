using Midpoint.Geometry;
using Midpoint.Recordings.Common;
using Midpoint.Recordings.Streams;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Checks;

/// <summary>Compares a z axis that must point up with the mean specific force, which does.</summary>
internal static class UprightCheck
{
    private const double MostSensorTilt = Math.PI / 4, MostFrameTilt = Math.PI / 6;
    private const int MostPoses = 2000;

    /// <summary>The sensor's own z axis.</summary>
    public static void OfSensor(CheckedAid aid)
    {
        Vector3D up = aid.Survey.Blocks.Aggregate(Vector3D.Zero, (sum, block) => sum + block.Accelerometer);
        if (up.AngleTo(aid.Calibration.BodyFromSensor.Rotation * Vector3D.UnitZ) is > MostSensorTilt and var tilt)
        {
            aid.Warn("extrinsic-wrong",
                $"Its z axis must point up, and by the accelerometer it is {Wording.Degrees(tilt)} from that. "
                + "Correct its T_BS, or the sign of the accelerometer's vertical axis.");
        }
    }

    /// <summary>The z axis of the frame in which the sensor gives its poses.</summary>
    public static void OfFrame(CheckedAid aid, Func<Measurement, Pose?> worldFromSensor)
    {
        IReadOnlyList<ImuBlock> blocks = aid.Survey.Blocks;
        Rotation sensorFromBody = aid.Calibration.BodyFromSensor.Rotation.Inverse();
        Vector3D up = default;
        int block = 0;
        foreach (Reading reading in aid.Readings().Where(reading => reading.TimeNs >= aid.Survey.FirstNs).Take(MostPoses))
        {
            while (block < blocks.Count && blocks[block].EndNs < reading.TimeNs)
            {
                block++;
            }

            up += block < blocks.Count && worldFromSensor(reading.Measurement) is { } pose
                ? pose.Rotation * sensorFromBody * blocks[block].Accelerometer
                : default;
        }

        if (up.AngleTo(Vector3D.UnitZ) is > MostFrameTilt and var tilt)
        {
            aid.Warn("frame-not-up",
                $"Its frame must have z up, and by the accelerometer z is {Wording.Degrees(tilt)} from that, as in a frame with y "
                + "up or z down. Convert the poses, or rename the folder to odometry0, which may have any frame. If z is up, "
                + "check T_BS and the order of the quaternion.");
        }
    }
}
