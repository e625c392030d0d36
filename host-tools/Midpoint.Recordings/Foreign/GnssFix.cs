using Midpoint.Sensors;

namespace Midpoint.Recordings.Foreign;

/// <summary>What every source of satellite fixes demands of one.</summary>
internal static class GnssFix
{
    /// <summary>Null for a place that is not on Earth, and for the 0, 0 that receivers give without a fix.</summary>
    public static GnssMeasurement? At(long timeNs, int sensor, double latitude, double longitude, double altitude) =>
        Math.Abs(latitude) <= 90 && Math.Abs(longitude) <= 360 && Math.Abs(altitude) < 1e6 && (latitude, longitude) != (0, 0)
            ? new GnssMeasurement(timeNs, sensor, latitude, longitude, altitude)
            : null;
}
