using Midpoint.Geometry;
using Midpoint.Recordings.Configuration;
using Midpoint.Recordings.Tables;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Sources;

/// <summary>Reads tables of positions, poses and wheel speeds.</summary>
internal static class AidingTables
{
    public static Column[] Position { get; } =
        Column.Axes(Dimension.Length, "x y z", null, "", "p", "t", "pos", "position", "prsr", "poseposition", "poseposeposition",
            "translation", "transformtranslation");

    public static Column[] Quaternion { get; } =
        Column.Axes(Dimension.None, "w x y z", null, "q", "qrs", "quat", "quaternion", "orientation", "poseorientation",
            "poseposeorientation", "rotation", "transformrotation");

    public static Column[] Wheels { get; } =
        [.. Column.Axes(Dimension.Speed, "left right", "speed_unit", "", "v", "speed", "wheel", "velocity", "wheelspeed", "rear")];

    private static readonly Column[] Ticks =
        Column.Axes(Dimension.None, "left right", null, "", "ticks", "counts", "count", "encoder", "wheel");

    public static Func<int, IEnumerable<Reading>> Open(string path, SensorSettings settings, FindingLog log)
    {
        switch (settings.Kind)
        {
            case SensorKind.Position:
                return Rows(new SensorTable(path, Position, settings, 3e-3, log), (row, sensor) =>
                    new PositionMeasurement(row.TimeNs, sensor, Vector3D.Read(row.Values)));
            case SensorKind.Wheel when settings.Positive("metres_per_tick", Dimension.Length) is double step:
                var ticks = new SensorTable(path, Ticks, settings, 8e-4, log);
                return sensor => SpeedsFromTicks(ticks, sensor, step, settings.Positive("tick_modulus"));
            case SensorKind.Wheel:
                return Rows(new SensorTable(path, Wheels, settings, 8e-4, log), (row, sensor) =>
                    new WheelMeasurement(row.TimeNs, sensor, row.Values[0], row.Values[1]));
            default:
                return OpenPoses(path, settings, log);
        }
    }

    /// <summary>An absolute or a drifting pose, by the sensor's kind.</summary>
    public static AidingMeasurement PoseOf(SensorKind kind, long timeNs, int sensor, in Pose pose) =>
        kind == SensorKind.Pose ? new PoseMeasurement(timeNs, sensor, pose) : new OdometryMeasurement(timeNs, sensor, pose);

    /// <summary>Null unless the quaternion is near unit length.</summary>
    public static Rotation? UnitQuaternion(double w, double x, double y, double z) =>
        Math.Abs(w * w + x * x + y * y + z * z - 1) < 0.05 ? Rotation.FromQuaternion(w, x, y, z) : null;

    /// <summary>Null for a place that is not on Earth, and for the 0, 0 that receivers give without a fix.</summary>
    public static GnssMeasurement? FixAt(long timeNs, int sensor, double latitude, double longitude, double altitude) =>
        Math.Abs(latitude) <= 90 && Math.Abs(longitude) <= 360 && Math.Abs(altitude) < 1e6 && (latitude, longitude) != (0, 0)
            ? new GnssMeasurement(timeNs, sensor, latitude, longitude, altitude)
            : null;

    private static Func<int, IEnumerable<Reading>> OpenPoses(string path, SensorSettings settings, FindingLog log)
    {
        TableLayout layout = TableLayout.Detect(path);
        if (layout is { Width: 12 or 13, Preamble: [] } && settings.Find("columns") is null)
        {
            // KITTI's form: the upper three rows of each matrix.
            Column[] cells = [.. Enumerable.Range(0, 12).Select(i => new Column(Dimension.None, [$"m{i / 4}{i % 4}"]))];
            StateKittiRate(path, layout, settings, log);
            return Rows(new SensorTable(path, cells, settings, 2e-3, log, layout), (row, sensor) =>
                Matrix3D.Read(row.Values, 4) is var matrix && (matrix * matrix.Transposed() - Matrix3D.Identity).Norm < 0.05
                    && matrix.Determinant > 0
                    ? PoseOf(settings.Kind, row.TimeNs, sensor,
                        new Pose(Rotation.FromMatrix(matrix), new(row.Values[3], row.Values[7], row.Values[11])))
                    : null, "the matrix is not a rotation");
        }

        // Without names, blanks between the fields mean TUM's order, with w last, and anything else EuRoC's, with w first.
        bool wLast = layout.Separator == ' ' || path.EndsWith(".tum", StringComparison.OrdinalIgnoreCase);
        Column[] columns = wLast ? [.. Position, .. Quaternion[1..], Quaternion[0]] : [.. Position, .. Quaternion];
        var (w, x) = wLast ? (6, 3) : (3, 4);
        return Rows(new SensorTable(path, columns, settings, 2e-3, log, layout), (row, sensor) =>
            UnitQuaternion(row.Values[w], row.Values[x], row.Values[x + 1], row.Values[x + 2]) is { } rotation
                ? PoseOf(settings.Kind, row.TimeNs, sensor, new Pose(rotation, Vector3D.Read(row.Values)))
                : null, "the quaternion is not of unit length");
    }

    private static void StateKittiRate(string path, TableLayout layout, SensorSettings settings, FindingLog log)
    {
        if (layout.Width == 12 && settings.Find("rate_hz") is null)
        {
            settings.Set("rate_hz", new Setting("rate_hz", ["10"], path, null));
            log.Add("stamps-assumed", Severity.Warning, path,
                "KITTI's poses have no stamps, so they are taken at its 10 Hz, from 0 s. Change that with "
                + $"--set {settings.Name}.rate_hz=HZ and --set {settings.Name}.clock_shift=S, or put the stamps in a "
                + "first column.");
        }
    }

    /// <summary>
    /// Reads each row as a measurement. One for which <paramref name="convert"/> gives null is bad, for the reason given.
    /// </summary>
    public static Func<int, IEnumerable<Reading>> Rows(
        SensorTable table, Func<SensorTable.Cursor, int, Measurement?> convert, string refusal = "")
    {
        return Read;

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

    /// <summary>Each difference of two running counts is the mean speed between them, and is stamped at their middle.</summary>
    private static IEnumerable<Reading> SpeedsFromTicks(SensorTable table, int sensor, double metresPerTick, double? modulus)
    {
        (long TimeNs, double Left, double Right)? last = null;
        using SensorTable.Cursor row = table.Open();
        while (row.MoveNext())
        {
            if (last is var (timeNs, left, right))
            {
                if (row.TimeNs <= timeNs)
                {
                    row.Reject("the stamp is not after the one before");
                    continue;
                }

                double scale = metresPerTick / Nanoseconds.ToSeconds(row.TimeNs - timeNs);
                yield return new Reading(new WheelMeasurement(
                    timeNs + (row.TimeNs - timeNs) / 2, sensor, Unwrap(row.Values[0] - left) * scale,
                    Unwrap(row.Values[1] - right) * scale), row.Line);
            }

            last = (row.TimeNs, row.Values[0], row.Values[1]);
        }

        double Unwrap(double ticks) => modulus is double turn ? Math.IEEERemainder(ticks, turn) : ticks;
    }
}
