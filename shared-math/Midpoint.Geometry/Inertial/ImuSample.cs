namespace Midpoint.Geometry.Inertial;

/// <summary>One reading of the IMU, in its own frame.</summary>
/// <param name="TimeNs">When it was taken.</param>
/// <param name="Gyroscope">Angular velocity in rad/s.</param>
/// <param name="Accelerometer">Specific force in m/s²: about 9.81 upwards at rest.</param>
public readonly record struct ImuSample(long TimeNs, Vector3D Gyroscope, Vector3D Accelerometer);
