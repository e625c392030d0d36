using Midpoint.Geometry;

namespace Midpoint.Sensors;

/// <summary>What an aiding sensor measures.</summary>
public enum AidingKind
{
    /// <summary><see cref="GnssMeasurement"/>.</summary>
    Gnss,

    /// <summary><see cref="PositionMeasurement"/>.</summary>
    Position,

    /// <summary><see cref="PoseMeasurement"/>.</summary>
    Pose,

    /// <summary><see cref="OdometryMeasurement"/>.</summary>
    Odometry,

    /// <summary><see cref="WheelMeasurement"/>.</summary>
    Wheel,
}

/// <summary>What is known of a sensor other than the IMU or a camera. Figures left out take the estimator's defaults.</summary>
/// <param name="Name">Its folder's name, such as <c>gnss0</c>.</param>
public sealed record AidingCalibration(string Name, AidingKind Kind, Pose BodyFromSensor)
{
    /// <summary>In seconds: t_imu = t_sensor + offset.</summary>
    public double TimeOffset { get; init; }

    /// <summary>The nominal rate, where stated.</summary>
    public double? RateHz { get; init; }

    /// <summary>The standard deviation of one position (for odometry, of one step), in metres.</summary>
    public double? PositionSigma { get; init; }

    /// <summary>The standard deviation of one attitude (for odometry, of one step), in radians.</summary>
    public double? RotationSigma { get; init; }

    /// <summary>The standard deviation of one wheel speed or GNSS velocity, in m/s.</summary>
    public double? SpeedSigma { get; init; }

    /// <summary>The distance between the left and right wheels, in metres.</summary>
    public double? TrackWidth { get; init; }
}
