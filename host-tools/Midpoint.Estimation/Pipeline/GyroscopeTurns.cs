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

    private readonly InertialHistory _history = new();
    private readonly long _offsetNs = Nanoseconds.FromSeconds(camera.TimeOffset);
    private long _previousNs = long.MinValue;

    public void Add(Measurement measurement)
    {
        if (measurement is ImuMeasurement imu)
        {
            _history.Add(imu.Sample);
        }
        else if (measurement is DeltaMeasurement delta)
        {
            _history.Add(delta.Delta);
        }

        if (!_history.IsEmpty && _history.EndNs - _history.StartNs > 2 * MemoryNs)
        {
            _history.DropBefore(_history.EndNs - MemoryNs);
        }
    }

    public bool Reaches(long cameraTimeNs) => !_history.IsEmpty && _history.EndNs >= cameraTimeNs + _offsetNs;

    /// <summary>The turn since the last call; null where the IMU's data do not span it.</summary>
    public Rotation? Advance(long cameraTimeNs)
    {
        long fromNs = _previousNs;
        _previousNs = cameraTimeNs + _offsetNs;
        Rotation bodyFromCamera = camera.BodyFromCamera.Rotation;
        return Reaches(cameraTimeNs) && fromNs >= _history.StartNs && fromNs < _previousNs
            ? bodyFromCamera.Inverse() * _history.IntegrateMean(fromNs, _previousNs, default).Rotation * bodyFromCamera
            : null;
    }
}
