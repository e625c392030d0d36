namespace Midpoint.Geometry.Inertial;

/// <summary>An IMU's gains and cross-axis terms: for each sensor, the true value is gain × reading − bias.</summary>
public readonly record struct ImuGain(Matrix3D Gyroscope, Matrix3D Accelerometer)
{
    /// <summary>Those of a perfect IMU.</summary>
    public static ImuGain Identity => new(Matrix3D.Identity, Matrix3D.Identity);
}
