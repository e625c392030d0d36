using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Recordings.Configuration;
using Midpoint.Recordings.Tables;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Sources;

/// <summary>Reads a table of IMU samples.</summary>
internal static class ImuTable
{
    private static readonly Column[] Columns =
    [
        .. Column.Axes(Dimension.AngularRate, "x y z", "gyroscope_unit",
            "g", "w", "wrss", "gyr", "gyro", "gyroscope", "gy", "omega", "angularvelocity", "angvel", "angularrate", "rotationrate"),
        .. Column.Axes(Dimension.Acceleration, "x y z", "accelerometer_unit",
            "a", "arss", "acc", "accel", "accelerometer", "ac", "acceleration", "linearacceleration", "linacc", "useracceleration"),
    ];

    public static IEnumerable<Reading> Open(string path, SensorSettings settings, FindingLog log) =>
        Read(new SensorTable(path, Columns, settings, shortestStep: 1.2e-4, log));

    private static IEnumerable<Reading> Read(SensorTable table)
    {
        using SensorTable.Cursor row = table.Open();
        while (row.MoveNext())
        {
            var sample = new ImuSample(row.TimeNs, Vector3D.Read(row.Values), Vector3D.Read(row.Values.AsSpan(3)));
            yield return new Reading(new ImuMeasurement(sample), row.Line);
        }
    }
}
