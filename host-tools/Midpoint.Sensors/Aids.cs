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

    /// <summary><see cref="BarometerMeasurement"/>.</summary>
    Barometer,

    /// <summary><see cref="MagnetometerMeasurement"/>.</summary>
    Magnetometer,

    /// <summary>A program's own kind of <see cref="AidingMeasurement"/>, for a sensor that the program supplies.</summary>
    Custom,
}

/// <summary>What is known of a sensor other than the IMU or a camera. Figures left out take the estimator's defaults.</summary>
/// <param name="Name">Its folder's name, such as <c>gnss0</c>.</param>
public sealed record AidingCalibration(string Name, AidingKind Kind, Pose BodyFromSensor)
{
    /// <summary>In seconds: t_imu = t_sensor + offset.</summary>
    public double TimeOffset { get; init; }

    /// <summary>The nominal rate, where stated.</summary>
    public double? RateHz { get; init; }

    /// <summary>
    /// The standard deviation of one position (for odometry, of one step; for a barometer, of a height), in metres.
    /// </summary>
    public double? PositionSigma { get; init; }

    /// <summary>The standard deviation of one attitude (for odometry, of one step), in radians.</summary>
    public double? RotationSigma { get; init; }

    /// <summary>The standard deviation of one wheel speed or GNSS velocity, in m/s.</summary>
    public double? SpeedSigma { get; init; }

    /// <summary>The distance between the left and right wheels, in metres.</summary>
    public double? TrackWidth { get; init; }

    /// <summary>The standard deviation of one axis of a magnetometer's reading, in tesla.</summary>
    public double? FieldSigma { get; init; }

    /// <summary>What a magnetometer reads of the vehicle's own field, in its own frame, in tesla.</summary>
    public Vector3D? HardIron { get; init; }

    /// <summary>The angle from true north to magnetic north, in radians, positive towards the east.</summary>
    public double? Declination { get; init; }
}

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

/// <summary>The static air pressure in pascals.</summary>
public sealed record BarometerMeasurement(long TimeNs, int Sensor, double Pressure) : AidingMeasurement(TimeNs, Sensor)
{
    // The troposphere of the U.S. Standard Atmosphere, 1976: p = p₀ (1 − h / H)ⁿ.
    private const double SeaLevelPressure = 101_325, ScaleHeight = 44_330.8, Exponent = 5.25588;

    /// <summary>The height in metres at which the standard atmosphere has this pressure.</summary>
    public double PressureAltitude => ScaleHeight * (1 - Math.Pow(Pressure / SeaLevelPressure, 1 / Exponent));

    /// <summary>The standard atmosphere's pressure at a height in metres.</summary>
    public static double PressureAt(double altitude) => SeaLevelPressure * Math.Pow(1 - altitude / ScaleHeight, Exponent);
}

/// <summary>The magnetic flux density along the sensor's axes, in tesla.</summary>
public sealed record MagnetometerMeasurement(long TimeNs, int Sensor, Vector3D Field) : AidingMeasurement(TimeNs, Sensor);
