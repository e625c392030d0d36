using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;

namespace Midpoint.Sensors;

/// <summary>What is known of the IMU.</summary>
/// <param name="Noise">The bench figures: the least noise that the estimator will assume.</param>
public sealed record ImuCalibration(ImuNoise Noise)
{
    /// <summary>Gains and cross-axis terms, which the estimator starts from and applies: rate = gain × reading − bias.</summary>
    public Matrix3D GyroscopeGain { get; init; } = Matrix3D.Identity;

    /// <summary>Likewise for the specific force.</summary>
    public Matrix3D AccelerometerGain { get; init; } = Matrix3D.Identity;

    /// <summary>The nominal sample rate, where stated.</summary>
    public double? RateHz { get; init; }

    /// <summary>The largest reading of an accelerometer axis in m/s², where stated.</summary>
    public double? AccelerometerRange { get; init; }

    /// <summary>The largest reading of a gyroscope axis in rad/s, where stated.</summary>
    public double? GyroscopeRange { get; init; }
}
