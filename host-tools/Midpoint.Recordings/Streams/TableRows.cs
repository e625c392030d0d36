using Midpoint.Recordings.Configuration;
using Midpoint.Recordings.Tables;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Streams;

/// <summary>Reads a table in which each row is one measurement.</summary>
internal static class TableRows
{
    /// <param name="convert">Is given the row and the sensor's index. It returns null for a bad row.</param>
    /// <param name="refusal">Why such a row is bad.</param>
    public static SensorSource Source(
        SensorTable table, SensorSettings settings, Func<SensorTable.Cursor, int, Measurement?> convert, string refusal = "")
    {
        return new SensorSource(settings, table.Path, Read);

        IEnumerable<Reading> Read(int sensor)
        {
            using SensorTable.Cursor row = table.Open();
            while (row.MoveNext())
            {
                if (convert(row, sensor) is { } measurement)
                {
                    yield return new Reading(measurement, row.Line);
                }
                else
                {
                    row.Reject(refusal);
                }
            }
        }
    }
}
