using Midpoint.Geometry;
using Midpoint.Recordings.Configuration;
using Midpoint.Recordings.Foreign;
using Midpoint.Recordings.Tables;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Sources;

/// <summary>Reads a table of satellite fixes, RTKLIB's <c>.pos</c> among them.</summary>
internal static class GnssTable
{
    private const int Sigma = 3, Velocity = 6, Horizontal = 9, Vertical = 10, Week = 11;

    public static Column[] Columns { get; } =
    [
        new(Dimension.Angle, ["latitude", "lat"]) { DefaultFactor = Units.Degree },
        new(Dimension.Angle, ["longitude", "lon", "long", "lng"]) { DefaultFactor = Units.Degree },
        new(Dimension.Length, ["altitude", "alt", "height", "h", "elevation", "ele"]),
        .. Compass(Dimension.Length, "sigma", "sd", "std"),
        .. Compass(Dimension.Speed, "velocity", "v", "vel"),
        new(Dimension.Length, ["sigmahorizontal", "sigmah", "sigma", "hacc", "eph", "horizontalaccuracy"]) { IsOptional = true },
        new(Dimension.Length, ["sigmavertical", "sigmav", "vacc", "epv", "verticalaccuracy"]) { IsOptional = true },
        new(Dimension.None, ["week", "gpsweek"]) { IsOptional = true },
    ];

    public static Func<int, IEnumerable<Reading>> Open(string path, SensorSettings settings, FindingLog log)
    {
        TableLayout layout = TableLayout.Detect(path);
        bool isGpsTime = layout.Preamble is [.., (_, ["GPST", ..])];
        if (isGpsTime && layout.Preamble[^1] is var (line, header) && header.Length == layout.Width - 1)
        {
            // RTKLIB's other form of time has a week and its seconds under one heading.
            layout = layout with { Preamble = [(line, ["week", "time [s]", .. header[1..]])] };
        }

        if (isGpsTime)
        {
            log.Add("gps-time", Severity.Info, path,
                "The stamps are GPS time, and are read as UTC by taking off the leap seconds (18 since 2017). "
                + $"If the IMU is on GPS time too, use --set {settings.Name}.clock_shift=18");
        }

        return AidingTables.Rows(new SensorTable(path, Columns, settings, 8e-3, log, layout), (row, sensor) =>
            Fix(row, sensor, isGpsTime),
            "the latitude or longitude is out of range, or both are zero");
    }

    private static GnssMeasurement? Fix(SensorTable.Cursor row, int sensor, bool isGpsTime)
    {
        double[] values = row.Values;
        long timeNs = values[Week] is > 0 and < 6000 && Math.Abs(row.TimeNs) < 1e15
            ? GpsTime.ToUtc(GpsTime.FromWeek((int)values[Week], row.TimeNs))
            : isGpsTime ? GpsTime.ToUtc(row.TimeNs)
            : row.TimeNs;
        Vector3D sigma = Vector3D.Read(values.AsSpan(Sigma)), velocity = Vector3D.Read(values.AsSpan(Velocity));
        sigma = sigma.IsFinite ? sigma : new Vector3D(
            values[Horizontal], values[Horizontal], double.IsNaN(values[Vertical]) ? 2 * values[Horizontal] : values[Vertical]);

        // The table gives radians. Rounding at a tenth of a micrometre restores the degrees that were written.
        return AidingTables.FixAt(timeNs, sensor, Math.Round(values[0] / Units.Degree, 12),
            Math.Round(values[1] / Units.Degree, 12), values[2]) is { } fix
            ? fix with
            {
                Sigma = sigma is { X: > 0, Y: > 0, Z: > 0 } ? sigma : null,
                Velocity = velocity.IsFinite
                ? velocity : null
            }
            : null;
    }

    private static IEnumerable<Column> Compass(Dimension dimension, params string[] stems)
    {
        string[] spellings = dimension == Dimension.Length
            ? ["east north up", "e n u", "x y z", "lon lat alt"]
            : ["east north up", "e n u"];
        return Enumerable.Range(0, 3).Select(axis =>
            new Column(dimension, [.. spellings.SelectMany(axes =>
                Column.Axes(dimension, axes, null, stems)[axis].Aliases)])
            { IsOptional = true });
    }
}
