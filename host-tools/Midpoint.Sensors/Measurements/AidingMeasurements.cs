using Midpoint.Geometry;

namespace Midpoint.Sensors;

/// <summary>A reading of a sensor other than the IMU or a camera.</summary>
/// <param name="Sensor">The index in <see cref="Rig.Aids"/>.</param>
public abstract record AidingMeasurement(long TimeNs, int Sensor) : Measurement(TimeNs);

/// <summary>A satellite fix of the antenna, on WGS 84.</summary>
public sealed record GnssMeasurement(long TimeNs, int Sensor, double LatitudeDegrees, double LongitudeDegrees, double Altitude)
    : AidingMeasurement(TimeNs, Sensor)
{
    /// <summary>The receiver's own standard deviations east, north and up, in metres.</summary>
    public Vector3D? Sigma { get; init; }

    /// <summary>The antenna's velocity east, north and up, in m/s.</summary>
    public Vector3D? Velocity { get; init; }
}

/// <summary>The sensor's position in a fixed local frame with z up.</summary>
public sealed record PositionMeasurement(long TimeNs, int Sensor, Vector3D Position) : AidingMeasurement(TimeNs, Sensor);

/// <summary>The sensor's pose in a fixed frame with z up.</summary>
public sealed record PoseMeasurement(long TimeNs, int Sensor, Pose WorldFromSensor) : AidingMeasurement(TimeNs, Sensor);

/// <summary>The sensor's pose in a frame that drifts: only the motion between readings counts.</summary>
public sealed record OdometryMeasurement(long TimeNs, int Sensor, Pose OdometryFromSensor) : AidingMeasurement(TimeNs, Sensor);

/// <summary>The ground speeds of a left and a right wheel in m/s. The sensor's x is forward and its z is up.</summary>
public sealed record WheelMeasurement(long TimeNs, int Sensor, double LeftSpeed, double RightSpeed)
    : AidingMeasurement(TimeNs, Sensor);
