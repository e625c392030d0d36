using Midpoint.Geometry;
using Midpoint.Recordings.Bags;
using Midpoint.Recordings.Checks;
using Midpoint.Recordings.Common;
using Midpoint.Recordings.Configuration;
using Midpoint.Recordings.Foreign;
using Midpoint.Recordings.Streams;
using Midpoint.Recordings.Tables;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Aiding;

/// <summary>The aiding sensors that recordings can hold. Each is one class in this file.</summary>
internal static class AidFormats
{
    /// <summary>In the order of a rig's aids.</summary>
    public static IReadOnlyList<AidFormat> All { get; } =
    [
        new GnssFormat(), new PositionFormat(), new PoseFormat(), new OdometryFormat(), new WheelFormat(), new BarometerFormat(),
        new MagnetometerFormat(),
    ];

    /// <summary>Null for a program's own kind of sensor.</summary>
    public static AidFormat? Of(AidingKind kind) => All.FirstOrDefault(format => format.Kind == kind);
}

/// <summary>Satellite fixes: a table, RTKLIB's <c>.pos</c>, or NMEA sentences.</summary>
internal sealed class GnssFormat() : MotionFormat(AidingKind.Gnss, ["gnss", "gps"])
{
    private const double ShortestStep = 8e-3;

    // Places among the columns.
    private const int Sigma = 3, Velocity = 6, Horizontal = 9, Vertical = 10, Week = 11;

    private static readonly Column[] Columns =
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

    public override string Header => "latitude [deg],longitude [deg],altitude [m],sigma_east [m],sigma_north [m],sigma_up [m],"
        + "velocity_east [m s^-1],velocity_north [m s^-1],velocity_up [m s^-1]";

    public override string[] RosTypes => ["sensor_msgs/NavSatFix"];

    public override bool HasAxes => false;

    public override bool Recognises(string path, TableLayout layout) =>
        layout.Names(Columns[..2]) || Path.GetExtension(path) == ".pos";

    public override SensorSource OpenFile(string path, SensorSettings settings, FindingLog log)
    {
        if (NmeaFile.Recognises(path))
        {
            return new SensorSource(settings, path, sensor => NmeaFile.Read(path, sensor, log));
        }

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

        return TableRows.Source(new SensorTable(path, Columns, settings, ShortestStep, log, layout), settings,
            (row, sensor) => Fix(row, sensor, isGpsTime), "the latitude or longitude is out of range, or both are zero");
    }

    public override Measurement? Decode(string rosType, ref ByteReader message, long timeNs, int sensor)
    {
        // ROS 2's default status of -2, "unknown", comes from drivers that leave the field alone.
        const int NoFix = -1, UnknownCovariance = 0;
        var (status, _, (latitude, longitude, altitude)) = ((sbyte)message.Byte(), message.UInt16(), message.Vector());
        var (covariance, covarianceType) = (message.Doubles(9), message.Byte());
        var sigma = new Vector3D(Math.Sqrt(covariance[0]), Math.Sqrt(covariance[4]), Math.Sqrt(covariance[8]));
        return status == NoFix ? null : (GnssFix.At(timeNs, sensor, latitude, longitude, altitude)
            ?? throw new InvalidDataException("its position is not on Earth")) with
        {
            Sigma = covarianceType != UnknownCovariance && sigma is { X: > 0, Y: > 0, Z: > 0, IsFinite: true } ? sigma : null,
        };
    }

    public override string? Row(AidingMeasurement measurement) => measurement is GnssMeasurement fix
        ? $"{Cells(fix.LatitudeDegrees, fix.LongitudeDegrees, fix.Altitude)},{Cells(fix.Sigma)},{Cells(fix.Velocity)}"
        : null;

    public override Locator NewLocator()
    {
        LocalTangentFrame? frame = null;
        return (reading, _, _) =>
        {
            var fix = (GnssMeasurement)reading;
            var place = new GeodeticPoint(fix.LatitudeDegrees, fix.LongitudeDegrees, fix.Altitude);
            frame ??= new LocalTangentFrame(place);
            return frame.ToLocal(place);
        };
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
        return GnssFix.At(timeNs, sensor, Math.Round(values[0] / Units.Degree, 12),
            Math.Round(values[1] / Units.Degree, 12), values[2]) is { } fix
            ? fix with
            {
                Sigma = sigma is { X: > 0, Y: > 0, Z: > 0 } ? sigma : null,
                Velocity = velocity.IsFinite ? velocity : null,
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

/// <summary>Positions in a fixed local frame.</summary>
internal sealed class PositionFormat() : MotionFormat(AidingKind.Position, ["position"], AidCorrection.FrameKeys)
{
    private const double ShortestStep = 3e-3;

    public static Column[] Columns { get; } =
        Column.Axes(Dimension.Length, "x y z", null, "", "p", "t", "pos", "position", "prsr", "poseposition", "poseposeposition",
            "translation", "transformtranslation");

    public override string Header => "x [m],y [m],z [m]";

    public override bool HasAxes => false;

    public override SensorSource OpenFile(string path, SensorSettings settings, FindingLog log) =>
        TableRows.Source(new SensorTable(path, Columns, settings, ShortestStep, log), settings,
            (row, sensor) => new PositionMeasurement(row.TimeNs, sensor, Vector3D.Read(row.Values)));

    public override string? Row(AidingMeasurement measurement) =>
        measurement is PositionMeasurement fix ? Cells(fix.Position) : null;

    public override Locator NewLocator() => (reading, _, _) => ((PositionMeasurement)reading).Position;
}

/// <summary>What absolute and drifting poses share: the tables of EuRoC, TUM and KITTI, and the messages of ROS.</summary>
internal abstract class PoseTableFormat(AidingKind kind, string[] names) : MotionFormat(kind, names, AidCorrection.FrameKeys)
{
    protected const string RosOdometry = "nav_msgs/Odometry";

    private const double ShortestStep = 2e-3;

    /// <summary>How far a quaternion may be from unit length, and a matrix from orthonormal.</summary>
    private const double UnitTolerance = 0.05;

    public static Column[] Quaternion { get; } =
        Column.Axes(Dimension.None, "w x y z", null, "q", "qrs", "quat", "quaternion", "orientation", "poseorientation",
            "poseposeorientation", "rotation", "transformrotation");

    public override string Header => "x [m],y [m],z [m],qw,qx,qy,qz";

    protected static string[] RosPoses => ["geometry_msgs/PoseStamped", "geometry_msgs/PoseWithCovarianceStamped"];

    public override SensorSource OpenFile(string path, SensorSettings settings, FindingLog log)
    {
        TableLayout layout = TableLayout.Detect(path);
        if (layout is { Width: 12 or 13, Preamble: [] } && settings.Find("columns") is null)
        {
            // KITTI's form: the upper three rows of each matrix.
            Column[] cells = [.. Enumerable.Range(0, 12).Select(i => new Column(Dimension.None, [$"m{i / 4}{i % 4}"]))];
            StateKittiRate(path, layout, settings, log);
            return TableRows.Source(new SensorTable(path, cells, settings, ShortestStep, log, layout), settings, (row, sensor) =>
                Matrix3D.Read(row.Values, 4) is var matrix && (matrix * matrix.Transposed() - Matrix3D.Identity).Norm
                    < UnitTolerance && matrix.Determinant > 0
                    ? Measure(row.TimeNs, sensor,
                        new Pose(Rotation.FromMatrix(matrix), new(row.Values[3], row.Values[7], row.Values[11])))
                    : null, "the matrix is not a rotation");
        }

        // Without names, blanks between the fields mean TUM's order, with w last, and anything else EuRoC's, with w first.
        bool wLast = layout.Separator == ' ' || path.EndsWith(".tum", StringComparison.OrdinalIgnoreCase);
        Column[] columns = [.. PositionFormat.Columns, .. wLast ? [.. Quaternion[1..], Quaternion[0]] : Quaternion];
        var (w, x) = wLast ? (6, 3) : (3, 4);
        return TableRows.Source(new SensorTable(path, columns, settings, ShortestStep, log, layout), settings, (row, sensor) =>
            UnitQuaternion(row.Values[w], row.Values[x], row.Values[x + 1], row.Values[x + 2]) is { } rotation
                ? Measure(row.TimeNs, sensor, new Pose(rotation, Vector3D.Read(row.Values)))
                : null, "the quaternion is not of unit length");
    }

    public override bool Decodes(string rosType) => rosType == RosOdometry || RosPoses.Contains(rosType);

    public override Measurement Decode(string rosType, ref ByteReader message, long timeNs, int sensor)
    {
        if (rosType == RosOdometry)
        {
            // The child frame's name.
            message.Block();
        }

        var (position, (x, y, z), w) = (message.FiniteVector(), message.Vector(), message.Double());
        Rotation rotation = UnitQuaternion(w, x, y, z) ?? throw new InvalidDataException("its quaternion is not of unit length");
        return Measure(timeNs, sensor, new Pose(rotation, position));
    }

    public override string? Row(AidingMeasurement measurement) => PoseOf(measurement) is var (rotation, position)
        ? $"{Cells(position)},{Cells(rotation.W, rotation.X, rotation.Y, rotation.Z)}"
        : null;

    public override Locator NewLocator() => (reading, before, _) => PoseOf(reading)?.Position ?? before;

    protected abstract AidingMeasurement Measure(long timeNs, int sensor, in Pose pose);

    private static Rotation? UnitQuaternion(double w, double x, double y, double z) =>
        Math.Abs(w * w + x * x + y * y + z * z - 1) < UnitTolerance ? Rotation.FromQuaternion(w, x, y, z) : null;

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
}

/// <summary>Poses in a fixed frame with z up.</summary>
internal sealed class PoseFormat() : PoseTableFormat(AidingKind.Pose, ["pose"])
{
    public override string[] RosTypes => RosPoses;

    public override TurnSource? Turns => TurnSource.Poses;

    public override Pose? PoseOf(Measurement measurement) => (measurement as PoseMeasurement)?.WorldFromSensor;

    public override void Check(CheckedAid aid) => UprightCheck.OfFrame(aid, PoseOf);

    protected override AidingMeasurement Measure(long timeNs, int sensor, in Pose pose) =>
        new PoseMeasurement(timeNs, sensor, pose);
}

/// <summary>Poses in a frame that drifts. A file of poses without a sensor's name is taken for this, which assumes least.</summary>
internal sealed class OdometryFormat() : PoseTableFormat(AidingKind.Odometry, ["odometry", "odom"])
{
    public override string[] RosTypes => [RosOdometry];

    public override bool ShowsMounting => true;

    public override TurnSource? Turns => TurnSource.Odometry;

    public override bool Recognises(string path, TableLayout layout) =>
        layout.Names(Quaternion) || Path.GetExtension(path) == ".tum"
        || layout is { Separator: (byte)' ', Width: 8 or 12, Preamble: [] };

    public override Pose? PoseOf(Measurement measurement) => (measurement as OdometryMeasurement)?.OdometryFromSensor;

    public override void Check(CheckedAid aid) => SkidCheck.OfOdometry(aid);

    protected override AidingMeasurement Measure(long timeNs, int sensor, in Pose pose) =>
        new OdometryMeasurement(timeNs, sensor, pose);
}

/// <summary>The speeds, or the running counts, of a left and a right wheel.</summary>
internal sealed class WheelFormat()
    : MotionFormat(AidingKind.Wheel, ["wheel", "wheels"], "track_width", "speed_unit", "metres_per_tick", "tick_modulus", "scale")
{
    private const double ShortestStep = 8e-4, KilometresPerHour = 3.6;

    private static readonly Column[] Speeds =
        Column.Axes(Dimension.Speed, "left right", "speed_unit", "", "v", "speed", "wheel", "velocity", "wheelspeed", "rear");

    private static readonly Column[] Ticks =
        Column.Axes(Dimension.None, "left right", null, "", "ticks", "counts", "count", "encoder", "wheel");

    public override string Header => "left [m s^-1],right [m s^-1]";

    public override bool ShowsMounting => true;

    public override AidingCalibration ReadFigures(AidingCalibration aid, SensorSettings settings) =>
        base.ReadFigures(aid, settings) with { TrackWidth = settings.Positive("track_width", Dimension.Length) };

    public override Figure[] Figures(AidingCalibration aid) => [.. base.Figures(aid), new("track_width", aid.TrackWidth, "m")];

    public override bool Recognises(string path, TableLayout layout) => layout.Names(Speeds);

    public override SensorSource OpenFile(string path, SensorSettings settings, FindingLog log)
    {
        if (settings.Positive("metres_per_tick", Dimension.Length) is double step)
        {
            var ticks = new SensorTable(path, Ticks, settings, ShortestStep, log);
            return new SensorSource(settings, path, sensor =>
                SpeedsFromTicks(ticks, sensor, step, settings.Positive("tick_modulus")));
        }

        return TableRows.Source(new SensorTable(path, Speeds, settings, ShortestStep, log), settings,
            (row, sensor) => new WheelMeasurement(row.TimeNs, sensor, row.Values[0], row.Values[1]));
    }

    public override string? Row(AidingMeasurement measurement) =>
        measurement is WheelMeasurement wheels ? Cells(wheels.LeftSpeed, wheels.RightSpeed) : null;

    public override void Check(CheckedAid aid)
    {
        UprightCheck.OfSensor(aid);
        SkidCheck.OfWheels(aid);
    }

    /// <summary>The path is laid out straight.</summary>
    public override Locator NewLocator() => (reading, before, seconds) =>
        reading is WheelMeasurement(_, _, var left, var right) ? before + Vector3D.UnitX * ((left + right) / 2 * seconds) : before;

    public override string? ExplainDistance(string name, double ratio) =>
        Math.Abs(ratio / KilometresPerHour - 1) < 0.1 ? $"This looks like km/h: use --set {name}.speed_unit=km/h" : null;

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

/// <summary>Air pressure, or the altitude that the standard atmosphere gives for it.</summary>
internal sealed class BarometerFormat()
    : AmbientFormat(AidingKind.Barometer, ["baro", "barometer"], AirPressure, "position_sigma", "height_sigma")
{
    private const double ShortestStep = 2e-3;

    private static readonly AmbientQuantity AirPressure = new("pressure", Dimension.Pressure, ["Pa", "hPa", "kPa", "bar"],
        Least: 30_000, Most: 110_000, "the air has 300 to 1100 hPa", "If these are metres, name the column altitude.");

    private static readonly Column Pressure = new(Dimension.Pressure,
        ["pressure", "fluidpressure", "staticpressure", "airpressure", "abspressure", "baropressure", "press", "pres", "p"])
    {
        UnitKey = AirPressure.UnitKey,
    };

    private static readonly Column Altitude = new(Dimension.Length,
        ["altitude", "pressurealtitude", "baroaltitude", "baroalt", "baroaltmeter", "relativealtitude", "alt", "height", "h", "z"]);

    private static readonly Column Temperature = new(Dimension.None, ["temperature", "temp"]) { IsOptional = true };

    public override string Header => "pressure [Pa]";

    public override string[] RosTypes => ["sensor_msgs/FluidPressure"];

    public override bool HasAxes => false;

    public override string MainKey(string key) =>
        key.Equals("height_sigma", StringComparison.OrdinalIgnoreCase) ? "position_sigma" : key;

    public override AidingCalibration ReadFigures(AidingCalibration aid, SensorSettings settings) =>
        aid with { PositionSigma = settings.Positive("position_sigma", Dimension.Length) };

    public override Figure[] Figures(AidingCalibration aid) => [new("position_sigma", aid.PositionSigma, "m")];

    public override bool Recognises(string path, TableLayout layout) => layout.Width < ImuColumns && layout.Names([Pressure]);

    public override SensorSource OpenFile(string path, SensorSettings settings, FindingLog log)
    {
        TableLayout layout = TableLayout.Detect(path);
        bool IsNamed(Column column) => settings.Find("columns") is { } stated
            ? stated.Items.Any(name => column.Match(name) is not null)
            : layout.Names([column]);
        bool holdsAltitude = IsNamed(Altitude) && !IsNamed(Pressure);
        var table = new SensorTable(path, [holdsAltitude ? Altitude : Pressure, Temperature], settings, ShortestStep, log, layout);
        SensorSource source = TableRows.Source(table, settings,
            (row, sensor) =>
                Measure(row.TimeNs, sensor, holdsAltitude ? BarometerMeasurement.PressureAt(row.Values[0]) : row.Values[0]),
            holdsAltitude ? "the altitude is above the atmosphere" : "the pressure is not above zero");
        return holdsAltitude || table.StatesUnit(0) ? source : InLikelyUnit(source, log);
    }

    public override Measurement Decode(string rosType, ref ByteReader message, long timeNs, int sensor) =>
        Measure(timeNs, sensor, message.Double()) ?? throw new InvalidDataException("its pressure is not a positive number");

    public override string? Row(AidingMeasurement measurement) =>
        measurement is BarometerMeasurement air ? Cells(air.Pressure) : null;

    protected override double Size(Measurement reading, SensorSettings settings) => ((BarometerMeasurement)reading).Pressure;

    protected override Measurement Scale(Measurement reading, double factor) =>
        reading is BarometerMeasurement air ? air with { Pressure = air.Pressure * factor } : reading;

    private static BarometerMeasurement? Measure(long timeNs, int sensor, double pressure) =>
        pressure is > 0 and < Limits.Value ? new BarometerMeasurement(timeNs, sensor, pressure) : null;
}

/// <summary>The magnetic field along three axes.</summary>
internal sealed class MagnetometerFormat() : AmbientFormat(
    AidingKind.Magnetometer, ["mag", "magnetometer"], EarthsField, "field_sigma", "hard_iron", "declination", "axes")
{
    private const double ShortestStep = 8e-4;

    // In tesla. Figures beyond the last two were meant in a smaller unit.
    private const double UsualField = 45e-6, LargestSigma = 1e-4, LargestHardIron = 5e-3;

    /// <summary>The plausible sizes leave room for a hard iron that is not stated.</summary>
    private static readonly AmbientQuantity EarthsField = new("field", Dimension.MagneticField, ["T", "uT", "gauss", "mG", "nT"],
        Least: 10e-6, Most: 150e-6, "the Earth's field has 25 to 65 uT", "If the unit is right, state its hard_iron.");

    private static readonly string[] Stems =
        ["mag", "m", "b", "magnetometer", "magneticfield", "magfield", "magnetic", "magn", "compass", "field", "h"];

    private static readonly Column[] Columns = Column.Axes(Dimension.MagneticField, "x y z", EarthsField.UnitKey, [.. Stems, ""]);

    public override string Header => "x [T],y [T],z [T]";

    public override string[] RosTypes => ["sensor_msgs/MagneticField"];

    public override AidingCalibration ReadFigures(AidingCalibration aid, SensorSettings settings) => aid with
    {
        FieldSigma = settings.Find("field_sigma") is { } sigma && sigma.Number(Dimension.MagneticField) > LargestSigma
            ? throw sigma.Error("A bare number is in tesla, and this is more than the Earth's field.", "Add the unit, as in 0.3uT.")
            : settings.Positive("field_sigma", Dimension.MagneticField),
        HardIron = HardIron(settings),
        Declination = settings.Find("declination") is { } declination ? Declination(declination) : null,
    };

    /// <summary>Rounding the declination restores the degrees that were stated.</summary>
    public override Figure[] Figures(AidingCalibration aid) =>
    [
        new("field_sigma", aid.FieldSigma, "T"), new("hard_iron", aid.HardIron is var (x, y, z) ? [x, y, z] : [], "T"),
        new("declination", aid.Declination is double angle ? Math.Round(double.RadiansToDegrees(angle), 12) : null, "deg"),
    ];

    public override bool Recognises(string path, TableLayout layout) =>
        layout.Width < ImuColumns && layout.Names(Column.Axes(Dimension.MagneticField, "x y z", null, Stems));

    public override SensorSource OpenFile(string path, SensorSettings settings, FindingLog log)
    {
        var table = new SensorTable(path, Columns, settings, ShortestStep, log);
        SensorSource source = Rearranged(TableRows.Source(table, settings,
            (row, sensor) => Measure(row.TimeNs, sensor, Vector3D.Read(row.Values)), "the field is exactly zero"));
        return Enumerable.Range(0, Columns.Length).Count(table.StatesUnit) switch
        {
            0 => InLikelyUnit(source, log),
            3 => source,
            _ => throw new InputException(path, table.HeaderLine, "Only some of the axes have a unit.",
                $"Give it to all three, or use --set {settings.Name}.{EarthsField.UnitKey}=UNIT."),
        };
    }

    public override SensorSource OpenTopic(SensorSource messages, FindingLog log) => base.OpenTopic(Rearranged(messages), log);

    public override Measurement Decode(string rosType, ref ByteReader message, long timeNs, int sensor) =>
        Measure(timeNs, sensor, message.FiniteVector()) ?? throw new InvalidDataException("its field is exactly zero");

    public override string? Row(AidingMeasurement measurement) =>
        measurement is MagnetometerMeasurement reading ? Cells(reading.Field) : null;

    public override void Check(CheckedAid aid)
    {
        base.Check(aid);
        if (!aid.IsRefused)
        {
            Vector3D hardIron = aid.Calibration.HardIron.GetValueOrDefault();
            FixedVectorCheck.Run(aid, reading => Field(reading) - hardIron, UsualField);
        }
    }

    protected override double Size(Measurement reading, SensorSettings settings) =>
        (Field(reading) - HardIron(settings).GetValueOrDefault()).Length;

    protected override Measurement Scale(Measurement reading, double factor) => WithField(reading, Field(reading) * factor);

    private static Vector3D Field(Measurement reading) => ((MagnetometerMeasurement)reading).Field;

    private static MagnetometerMeasurement WithField(Measurement reading, Vector3D field) =>
        (MagnetometerMeasurement)reading with { Field = field };

    private static MagnetometerMeasurement? Measure(long timeNs, int sensor, Vector3D field) =>
        field == Vector3D.Zero ? null : new MagnetometerMeasurement(timeNs, sensor, field);

    private static SensorSource Rearranged(SensorSource source)
    {
        if (source.Settings.Find("axes") is not { } order)
        {
            return source;
        }

        Matrix3D axes = AxisOrders.Read(order);
        return source.Select(reading => WithField(reading, axes * Field(reading)));
    }

    private static Vector3D? HardIron(SensorSettings settings) => settings.Find("hard_iron") is not { } setting ? null
        : Vector3D.Read(setting.Numbers(3, 3, Dimension.MagneticField)) is { Length: < LargestHardIron } field ? field
        : throw setting.Error("A bare number is in tesla, and no magnetometer reads this much.",
            "Add the unit to each, as in 12uT,-3uT,5uT.");

    /// <summary>Charts give it in degrees, so a bare number is in degrees.</summary>
    private static double Declination(Setting setting)
    {
        double radians = double.DegreesToRadians(setting.Degrees());
        return Math.Abs(radians) <= Math.PI
            ? radians
            : throw setting.Error("This is not an angle from -180 to 180 degrees.",
                "Give degrees, positive to the east, as in -3.5.");
    }
}
