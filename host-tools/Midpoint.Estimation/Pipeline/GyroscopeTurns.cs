using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Sensors;

namespace Midpoint.Estimation.Pipeline;

/// <summary>
/// How a camera turned from frame to frame, by the raw gyroscope. It takes nothing from the estimator, which lets tracking run
/// ahead of solving and still give the same tracks.
/// </summary>
internal sealed class GyroscopeTurns(CameraCalibration camera)
{
    private const long MemoryNs = 3 * Nanoseconds.PerSecond;

    private readonly InertialHistory history = new();
    private readonly long offsetNs = Nanoseconds.FromSeconds(camera.TimeOffset);
    private long previousNs = long.MinValue;

    public void Add(Measurement measurement)
    {
        if (measurement is ImuMeasurement imu)
        {
            history.Add(imu.Sample);
        }
        else if (measurement is DeltaMeasurement delta)
        {
            history.Add(delta.Delta);
        }

        if (!history.IsEmpty && history.EndNs - history.StartNs > 2 * MemoryNs)
        {
            history.DropBefore(history.EndNs - MemoryNs);
        }
    }

    public bool Reaches(long cameraTimeNs) => !history.IsEmpty && history.EndNs >= cameraTimeNs + offsetNs;

    /// <summary>The turn since the last call; null where the IMU's data do not span it.</summary>
    public Rotation? Advance(long cameraTimeNs)
    {
        long fromNs = previousNs;
        previousNs = cameraTimeNs + offsetNs;
        Rotation bodyFromCamera = camera.BodyFromCamera.Rotation;
        return Reaches(cameraTimeNs) && fromNs >= history.StartNs && fromNs < previousNs
            ? bodyFromCamera.Inverse() * history.IntegrateMean(fromNs, previousNs, default).Rotation * bodyFromCamera
            : null;
    }
}
