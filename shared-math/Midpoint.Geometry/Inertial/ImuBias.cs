namespace Midpoint.Geometry.Inertial;

/// <summary>What the IMU reads in excess of the truth.</summary>
/// <param name="Accelerometer">In m/s².</param>
/// <param name="Gyroscope">In rad/s.</param>
public readonly record struct ImuBias(Vector3D Accelerometer, Vector3D Gyroscope);
