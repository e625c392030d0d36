using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;

namespace Midpoint.Sensors;

/// <summary>An IMU's bias, scale and misalignment: for each sensor, corrected = matrix · (raw − bias), in SI units.</summary>
public sealed record ImuCorrection(Matrix3D GyroscopeMatrix, Matrix3D AccelerometerMatrix, ImuBias Bias)
{
    /// <summary>The corrected sample.</summary>
    public ImuSample Apply(in ImuSample raw) => new(
        raw.TimeNs, GyroscopeMatrix * (raw.Gyroscope - Bias.Gyroscope),
            AccelerometerMatrix * (raw.Accelerometer - Bias.Accelerometer));
}
