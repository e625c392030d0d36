using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Recordings.Common;
using Midpoint.Recordings.Configuration;
using Midpoint.Recordings.Rigs;
using Midpoint.Recordings.Streams;
using Midpoint.Sensors;

namespace Midpoint.Recordings;

/// <summary>
/// Tries further settings on measurements that have been read already. It gives the rig and the measurements that reading them
/// again with those settings would. That holds for all keys but those of a file's form: its name, columns and units.
/// </summary>
public sealed class Amendment
{
    /// <summary>The IMU, then the cameras, then the aids: as they were read, and as amended, with null for one left out.</summary>
    private readonly SensorSettings[] _read;
    private readonly SensorSettings?[] _amended;

    private Amendment(SensorSettings[] read, SensorSettings?[] amended, IReadOnlyList<string> arguments)
    {
        (_read, _amended, Arguments) = (read, amended, arguments);
        Rig = RigBuilder.Build([.. amended.OfType<SensorSettings>()], new FindingLog());
    }

    /// <summary>The rig as amended.</summary>
    public Rig Rig { get; }

    /// <summary>The name of the IMU, such as <c>imu0</c>.</summary>
    public string ImuName => _read[0].Name;

    /// <summary>The amendment as arguments of the command, such as <c>--set</c> and <c>imu0.axes=x,-y,z</c>.</summary>
    public IReadOnlyList<string> Arguments { get; }

    /// <summary>A recording as it stands.</summary>
    public static Amendment Of(Recording recording) => Of([.. recording.Streams.Select(stream => stream.Source.Settings)]);

    /// <summary>A rig of built-in sensors as it stands.</summary>
    public static Amendment Of(Rig rig) => Of(StatedByRig.Settings(rig));

    /// <summary>The values of a sensor's key, wherever it was stated; none if it was not.</summary>
    public IReadOnlyList<string> Stated(string sensor, string key) => Find(sensor)?.Find(key)?.Items ?? [];

    /// <summary>The seconds that are added to a sensor's stamps.</summary>
    public double ClockShift(string sensor) => Nanoseconds.ToSeconds(ShiftNs(Find(sensor)));

    /// <summary>This, and then texts of the form <c>key=value</c>.</summary>
    /// <exception cref="InputException">A key is unknown, or a value cannot be used.</exception>
    public Amendment With(IReadOnlyList<string> assignments)
    {
        var settings = Settings.Load(null, assignments);
        return new(_read, [.. _amended.Select(sensor => sensor is null ? null : settings.ApplyTo(sensor.Copy()))],
            [.. Arguments, .. assignments.SelectMany(assignment => new[] { "--set", assignment })]);
    }

    /// <summary>This, with a camera or an aid left out.</summary>
    public Amendment Without(string sensor) =>
        new(_read, [.. _amended.Select(other => other?.Name == sensor ? null : other)], [.. Arguments, "--ignore", sensor]);

    /// <summary>Measurements of the rig as it stood, as they are for <see cref="Rig"/>, in order of their new stamps.</summary>
    /// <exception cref="InputException">A value cannot be used.</exception>
    public IEnumerable<Measurement> Apply(IEnumerable<Measurement> measurements)
    {
        int firstAid = _read.Count(sensor => !sensor.Kind.IsAid);
        Func<Measurement, Measurement?>[] changes = [.. _read.Select((_, place) => Change(place, place < firstAid ? 1 : firstAid))];
        return measurements.Select(measurement => changes[measurement switch
        {
            TrackMeasurement frame => 1 + frame.Camera,
            ImageMeasurement image => 1 + image.Camera,
            AidingMeasurement aid => firstAid + aid.Sensor,
            _ => 0,
        }](measurement)).OfType<Measurement>().OrderBy(measurement => measurement.TimeNs);
    }

    private static Amendment Of(SensorSettings[] sensors) => new(sensors, sensors, []);

    private static long ShiftNs(SensorSettings? sensor) => SensorStream.ReadShift(sensor?.Find("clock_shift"));

    private static Func<Measurement, Measurement?> ImuChange(SensorSettings read, SensorSettings amended, long shiftNs)
    {
        ImuCorrection? undo = ImuCorrections.Read(read) is var (gyroscope, accelerometer, bias)
            ? new(gyroscope.Inverse(), accelerometer.Inverse(),
                new ImuBias(-(accelerometer * bias.Accelerometer), -(gyroscope * bias.Gyroscope)))
            : null;
        ImuCorrection? redo = ImuCorrections.Read(amended);
        return measurement => measurement is ImuMeasurement { Sample: var sample } && (undo?.Apply(sample) ?? sample) is var raw
            ? new ImuMeasurement((redo?.Apply(raw) ?? raw) with { TimeNs = raw.TimeNs + shiftNs })
            : measurement;
    }

    private SensorSettings? Find(string sensor) => Array.Find(_amended, other => other?.Name == sensor);

    /// <param name="firstOfGroup">The place of the first camera, or of the first aid.</param>
    private Func<Measurement, Measurement?> Change(int place, int firstOfGroup)
    {
        if (_amended[place] is not { } amended)
        {
            return _ => null;
        }

        long shiftNs = ShiftNs(amended) - ShiftNs(_read[place]);
        if (amended.Kind.IsImu)
        {
            return ImuChange(_read[place], amended, shiftNs);
        }

        int index = _amended[firstOfGroup..place].Count(sensor => sensor is not null);
        (AidCorrection? undo, AidCorrection? redo) = (AidCorrection.Read(_read[place])?.Inverse(), AidCorrection.Read(amended));
        return measurement =>
        {
            Measurement raw = undo?.Apply(measurement) ?? measurement;
            return (redo?.Apply(raw) ?? raw) switch
            {
                TrackMeasurement frame => frame with { Camera = index, TimeNs = frame.TimeNs + shiftNs },
                ImageMeasurement image => image with { Camera = index, TimeNs = image.TimeNs + shiftNs },
                AidingMeasurement aid => aid with { Sensor = index, TimeNs = aid.TimeNs + shiftNs },
                var other => other,
            };
        };
    }
}
