namespace Midpoint.Sensors;

/// <summary>The sensors of one vehicle. The body frame is the IMU's, and so is the clock.</summary>
public sealed record Rig(ImuCalibration Imu)
{
    /// <summary>The cameras. New tracks start in the first.</summary>
    public IReadOnlyList<CameraCalibration> Cameras { get; init; } = [];

    /// <summary>All other sensors.</summary>
    public IReadOnlyList<AidingCalibration> Aids { get; init; } = [];
}
