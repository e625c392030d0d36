using System.Globalization;
using System.IO.Compression;
using Midpoint.Geometry;
using Midpoint.Recordings.Aiding;
using Midpoint.Recordings.Configuration;
using Midpoint.Recordings.Evaluation;
using Midpoint.Sensors;
using Sdcb.SimdCodecs.Png;

namespace Midpoint.Recordings.Writing;

/// <summary>Writes measurements, as they come, to a folder in the EuRoC layout. It never overwrites a sensor's data.</summary>
public sealed class RecordingWriter : IDisposable
{
    private const string ImuColumns = "w_x [rad s^-1],w_y [rad s^-1],w_z [rad s^-1],a_x [m s^-2],a_y [m s^-2],a_z [m s^-2]";

    private readonly string _folder;
    private readonly Rig _rig;
    private readonly Dictionary<(string Sensor, string File), StreamWriter> _tables = [];

    /// <summary>Makes each sensor's folder under <c>mav0</c>, with its <c>sensor.yaml</c>.</summary>
    /// <exception cref="InputException">The folder holds a recording already.</exception>
    public RecordingWriter(string folder, Rig rig)
        : this(RequireEmpty(folder), rig, stated: null)
    {
    }

    /// <param name="stated">
    /// The sensors to describe, where they are not those of the rig. What their settings leave open is not written as known.
    /// </param>
    internal RecordingWriter(string folder, Rig rig, IReadOnlyList<SensorSettings>? stated)
    {
        (_folder, _rig) = (folder, rig);
        Dictionary<string, string> files = [];
        foreach (AidingCalibration aid in rig.Aids)
        {
            if (AidFormats.Of(aid.Kind) is { } format)
            {
                files.Add(aid.Name, SensorYaml.Of(aid, format));
            }
        }

        files[stated?[0] is { Kind.IsImu: true } imu ? imu.Name : "imu0"] = SensorYaml.Of(rig.Imu);
        foreach (CameraCalibration camera in rig.Cameras)
        {
            files[camera.Name] = SensorYaml.Of(
                camera, camera.Mask is null ? null : WriteImage(camera.Mask, SensorFolder(camera.Name), "mask"));
        }

        foreach (var (name, text) in stated?.ToDictionary(sensor => sensor.Name, sensor =>
            SensorYaml.AsFarAsStated(files.GetValueOrDefault(sensor.Name), sensor)) ?? files)
        {
            File.WriteAllText(Path.Combine(SensorFolder(name), "sensor.yaml"), text);
        }
    }

    /// <summary>Makes an empty recording for a board's capture to begin in, and returns the folder.</summary>
    /// <exception cref="InputException">The folder holds a recording already.</exception>
    public static string Prepare(string folder)
    {
        Directory.CreateDirectory(Path.Combine(RequireEmpty(folder), "mav0"));
        return folder;
    }

    /// <summary>
    /// A writer for the other sensors of a folder in which a board's capture has begun. It restates the IMU's calibration.
    /// </summary>
    public static RecordingWriter BesideCapture(string folder, Rig rig) =>
        Directory.GetDirectories(Path.Combine(folder, "mav0")).Length > 1 ? new(folder, rig) : new(folder, rig, stated: null);

    /// <summary>Writes <c>groundtruth.tum</c>: the true poses of the IMU.</summary>
    public void WriteTruth(IEnumerable<TimedPose> poses)
    {
        using var file = new StreamWriter(Path.Combine(_folder, "groundtruth.tum")) { NewLine = "\n" };
        file.WriteLine("# t x y z qx qy qz qw");
        foreach (TimedPose pose in poses)
        {
            file.WriteLine(TrajectoryFile.Line(pose.TimeNs, pose.Pose));
        }
    }

    /// <summary>
    /// Appends a measurement to its sensor's table. A board's deltas are not rows of a table, and are refused. A sensor of
    /// <see cref="AidingKind.Custom"/> has no folder, and its measurements are passed over.
    /// </summary>
    public void Write(Measurement measurement)
    {
        string? sensor = measurement switch
        {
            ImageMeasurement image => _rig.Cameras[image.Camera].Name,
            TrackMeasurement tracks => _rig.Cameras[tracks.Camera].Name,
            AidingMeasurement aiding => _rig.Aids[aiding.Sensor] is { Kind: not AidingKind.Custom } aid ? aid.Name : null,
            _ => "imu0",
        };
        if (sensor is not null)
        {
            Write(sensor, measurement);
        }
    }

    /// <summary>Hands all that was written to the operating system, so that it survives the end of this process.</summary>
    public void Flush()
    {
        foreach (StreamWriter table in _tables.Values)
        {
            table.Flush();
        }
    }

    /// <inheritdoc/>
    public void Dispose()
    {
        foreach (StreamWriter table in _tables.Values)
        {
            table.Dispose();
        }

        _tables.Clear();
    }

    /// <summary>Returns the folder, unless it holds a recording.</summary>
    internal static string RequireEmpty(string folder) =>
        Directory.Exists(Path.Combine(OutputFiles.RequireName(folder), "imu0"))
        || (Path.Combine(folder, "mav0") is var sensors && Directory.Exists(sensors)
        && Directory.EnumerateFiles(sensors, "*", SearchOption.AllDirectories).Any())
            ? throw new InputException(folder, null, "It holds a recording already.", "Choose another folder, or delete this one.")
            : folder;

    internal void Write(string sensor, Measurement measurement)
    {
        switch (measurement)
        {
            case ImuMeasurement { Sample: var sample }:
                Row(Table(sensor, ImuColumns), $"{sample.TimeNs},{Cells(sample.Gyroscope)},{Cells(sample.Accelerometer)}");
                break;
            case ImageMeasurement image:
                string name = WriteImage(image.Content, SensorFolder(Path.Combine(sensor, "data")), Invariant($"{image.TimeNs}"));
                Row(Table(sensor, "filename"), $"{image.TimeNs},{name}");
                break;
            case TrackMeasurement tracks:
                StreamWriter table = Table(sensor, "id,u [px],v [px]", "tracks.csv");
                if (tracks.Points.IsEmpty)
                {
                    Row(table, $"{tracks.TimeNs},,,");
                }

                foreach (TrackPoint point in tracks.Points.Span)
                {
                    Row(table, $"{tracks.TimeNs},{point.Id},{point.U:F3},{point.V:F3}");
                }

                break;
            case AidingMeasurement aiding:
                var (columns, cells) = Describe(aiding);
                Row(Table(sensor, columns), $"{aiding.TimeNs},{cells}");
                break;
            default:
                throw new ArgumentException($"A {measurement.GetType().Name} cannot be written as a row.", nameof(measurement));
        }
    }

    private static string Invariant(FormattableString text) => text.ToString(CultureInfo.InvariantCulture);

    private static void Row(StreamWriter table, FormattableString row) => table.WriteLine(Invariant(row));

    private static string Cells(Vector3D vector) => Invariant($"{vector.X},{vector.Y},{vector.Z}");

    private static (string Columns, string Cells) Describe(AidingMeasurement measurement)
    {
        foreach (AidFormat format in AidFormats.All)
        {
            if (format.Row(measurement) is { } cells)
            {
                return (format.Header, cells);
            }
        }

        throw new ArgumentException($"A {measurement.GetType().Name} has no table.", nameof(measurement));
    }

    /// <summary>Stores an image, as it is where it is encoded already, and returns the file's name.</summary>
    private static string WriteImage(ImageContent content, string imageFolder, string stem)
    {
        if (content is GrayImage gray)
        {
            byte[] png = PngWriter.EncodeGray8(
                gray.Pixels.Span, gray.Width, gray.Height, new PngWriteOptions { CompressionLevel = CompressionLevel.Fastest });
            File.WriteAllBytes(Path.Combine(imageFolder, stem + ".png"), png);
            return stem + ".png";
        }

        ReadOnlySpan<byte> bytes = content is ImageFile source
            ? File.ReadAllBytes(source.Path)
            : ((EncodedImage)content).Bytes.Span;
        string name = stem + (bytes is [0xFF, 0xD8, ..] ? ".jpg" : ".png");
        File.WriteAllBytes(Path.Combine(imageFolder, name), bytes);
        return name;
    }

    private string SensorFolder(string sensor) => Directory.CreateDirectory(Path.Combine(_folder, "mav0", sensor)).FullName;

    private StreamWriter Table(string sensor, string columns, string file = "data.csv")
    {
        if (!_tables.TryGetValue((sensor, file), out StreamWriter? table))
        {
            table = _tables[(sensor, file)] = new StreamWriter(Path.Combine(SensorFolder(sensor), file)) { NewLine = "\n" };
            table.WriteLine($"#timestamp [ns],{columns}");
        }

        return table;
    }
}
