using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Recordings.Common;
using Midpoint.Recordings.Configuration;
using Midpoint.Recordings.Streams;
using Midpoint.Recordings.Tables;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Sources;

/// <summary>Reads a table of IMU samples.</summary>
internal static class ImuTable
{
    private const double ShortestStep = 1.2e-4;

    public static Column[] Columns { get; } =
    [
        .. Column.Axes(Dimension.AngularRate, "x y z", "gyroscope_unit",
            "g", "w", "wrss", "gyr", "gyro", "gyroscope", "gy", "omega", "angularvelocity", "angvel", "angularrate",
            "rotationrate"),
        .. Column.Axes(Dimension.Acceleration, "x y z", "accelerometer_unit",
            "a", "arss", "acc", "accel", "accelerometer", "ac", "acceleration", "linearacceleration", "linacc", "useracceleration"),
    ];

    public static SensorSource Open(string path, SensorSettings settings, FindingLog log)
    {
        var table = new SensorTable(path, Columns, settings, ShortestStep, log);
        if (!table.StatesUnit(3) && settings.Range(Dimension.Acceleration) is double range && HoldsCounts(table, range))
        {
            Setting counts = settings.Find("accelerometer_range")!.With("counts");
            settings.Set("accelerometer_unit", counts);
            if (!table.StatesUnit(0))
            {
                settings.Set("gyroscope_unit", counts);
            }

            table = new SensorTable(path, Columns, settings, ShortestStep, log);
        }

        return new SensorSource(settings, path, _ => Read(table))
        {
            SwappedColumns = table.ColumnsSetting([.. Columns[3..], .. Columns[..3]]),
        };
    }

    /// <summary>Whole numbers far beyond the stated range can only be the converter's own.</summary>
    private static bool HoldsCounts(SensorTable table, double range) =>
        Read(table).Take(50).Select(reading => ((ImuMeasurement)reading.Measurement).Sample.Accelerometer)
            .All(force => double.IsInteger(force.X) && double.IsInteger(force.Y) && double.IsInteger(force.Z)
            && force.Length > 2 * range);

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
