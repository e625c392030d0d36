using System.Text;
using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Recordings.Aiding;
using Midpoint.Recordings.Common;
using Midpoint.Recordings.Configuration;
using Midpoint.Recordings.Foreign;
using Midpoint.Recordings.Streams;
using Midpoint.Recordings.Tables;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Sources;

/// <summary>
/// A drive of KITTI's raw data: the navigation unit as an IMU and a GNSS receiver, and the rectified grey cameras.
/// </summary>
internal sealed class KittiRaw(string drive, FindingLog log)
{
    // The places of the values in a line of oxts data.
    private const int VelocityNorth = 6, VelocityEast = 7, VelocityUp = 10, Force = 11, Rate = 17, Accuracy = 23;

    /// <summary>Null unless the folder is a drive, or a drive's <c>oxts</c> folder.</summary>
    public static KittiRaw? Open(string folder, FindingLog log) =>
        ((string[])[folder, Path.Join(folder, "..")])
            .Where((_, i) => i == 0 || Path.GetFileName(Path.TrimEndingDirectorySeparator(folder)) == "oxts")
            .Where(drive => File.Exists(Path.Join(drive, "oxts", "timestamps.txt")))
            .Select(drive => new KittiRaw(Path.GetFullPath(drive), log)).FirstOrDefault();

    public IEnumerable<SensorEntry> Find()
    {
        string origin = Path.Join(drive, "oxts", "timestamps.txt");
        GnssFormat gnss = AidFormats.All.OfType<GnssFormat>().Single();
        yield return new SensorEntry("imu0", SensorKind.Imu, settings => new SensorSource(settings, origin, _ => ReadOxts(
            (timeNs, values) => new ImuMeasurement(
            new ImuSample(timeNs, Vector3D.Read(values.AsSpan(Rate)), Vector3D.Read(values.AsSpan(Force)))))));
        yield return new SensorEntry("gnss0", gnss, settings => new SensorSource(settings, origin, sensor => ReadOxts(
            (timeNs, values) => GnssFix.At(timeNs, sensor, values[0], values[1], values[2]) is { } fix ? fix with
            {
                Sigma = values[Accuracy] > 0 ? new Vector3D(1, 1, 1) * values[Accuracy] : null,
                Velocity = new Vector3D(values[VelocityEast], values[VelocityNorth], values[VelocityUp]),
            } : null)))
        {
            Describe = settings =>
                settings.Set("T_BS", new Setting("T_BS", [], origin, null).With(Mountings.Numbers(Pose.Identity))),
        };

        bool isRectified = !Path.TrimEndingDirectorySeparator(drive).EndsWith("_extract", StringComparison.Ordinal);
        foreach (int number in Enumerable.Range(0, isRectified ? 2 : 0)
            .TakeWhile(number => Directory.Exists(Path.Join(drive, $"image_0{number}"))))
        {
            // The pair fires together, so both take the first camera's stamps.
            yield return new SensorEntry($"cam{number}", SensorKind.Camera, settings =>
                new SensorSource(settings, Path.Join(drive, $"image_0{number}"),
                camera => Files("image_00", $"image_0{number}", "png")
                    .Select(file => new Reading(new ImageMeasurement(file.TimeNs, camera, new ImageFile(file.Path)), file.Line))))
            {
                Describe = settings => DescribeCamera(number, settings),
            };
        }
    }

    private IEnumerable<Reading> ReadOxts(Func<long, double[], Measurement?> convert)
    {
        foreach (var (timeNs, path, line) in Files("oxts", "oxts", "txt"))
        {
            string text = new FileInfo(path).Length < Limits.LineBytes ? File.ReadAllText(path) : "";
            double[] values = [.. text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)
                .Select(word => DecimalNumber.TryParse(Encoding.UTF8.GetBytes(word), (byte)'.', out DecimalNumber number)
                    ? number.ToDouble()
                    : double.NaN)];
            if (values.Length > Accuracy && Array.TrueForAll(values, value => Math.Abs(value) < Limits.Value)
                && convert(timeNs, values) is { } measurement)
            {
                yield return new Reading(measurement, line);
            }
            else
            {
                log.Add("bad-value", Severity.Warning, Path.Join(drive, "oxts"),
                    $"Skipped files that are not 30 sound numbers, the first being {path}. Copy them again.");
            }
        }
    }

    /// <summary>The numbered files of a sensor that exist, with the stamps of the lines of the same number.</summary>
    private IEnumerable<(long TimeNs, string Path, long Line)> Files(string stampFolder, string dataFolder, string extension)
    {
        using var lines = new LineReader(Path.Join(drive, stampFolder, "timestamps.txt"));
        while (lines.MoveNext())
        {
            string path = Path.Join(drive, dataFolder, "data", $"{lines.Number - 1:D10}.{extension}");
            if (DateStamp.TryParse(lines.Line.Trim((byte)' '), out long timeNs) && File.Exists(path))
            {
                yield return (timeNs, path, lines.Number);
            }
            else if (!lines.Line.IsEmpty)
            {
                log.Add(extension == "png" ? "images-missing" : "bad-value", Severity.Warning, lines.Path,
                    $"Skipped lines without a valid stamp or without their file, the first being line {lines.Number}. Unpack the "
                    + "drive again.");
            }
        }
    }

    private void DescribeCamera(int number, SensorSettings camera)
    {
        string day = Path.GetDirectoryName(Path.TrimEndingDirectorySeparator(drive)) ?? drive;
        if (!File.Exists(Path.Join(day, "calib_cam_to_cam.txt")))
        {
            return;
        }

        Setting projection = Entry("cam_to_cam", $"P_rect_0{number}");
        double[] p = projection.Numbers(12, 12);
        Pose cameraFromImu = new Pose(Rotation.Identity, new Vector3D(p[3] / p[0], 0, 0))
            * Transform(Entry("cam_to_cam", "R_rect_00"), [0, 0, 0]) * Step("velo_to_cam") * Step("imu_to_velo");
        camera.Set("resolution", Entry("cam_to_cam", $"S_rect_0{number}"));
        camera.Set("intrinsics", projection.With(p[0], p[5], p[2], p[6]));
        camera.Set("T_imu_sensor", projection.With(Mountings.Numbers(cameraFromImu.Inverse())));

        Pose Step(string file) => Transform(Entry(file, "R"), Entry(file, "T").Numbers(3, 3));

        Setting Entry(string file, string key) =>
            YamlFile.Read(Path.Join(day, $"calib_{file}.txt")).GetValueOrDefault(key) is { } setting
            ? setting with { Values = setting.Text.Split(' ', StringSplitOptions.RemoveEmptyEntries) }
            : throw new InputException(Path.Join(day, $"calib_{file}.txt"), null, $"There is no {key}.",
                "Unpack the day's calibration again.");

        static Pose Transform(Setting rotation, double[] translation) => Mountings.Read(rotation.WithTranslation(translation));
    }
}
