using Midpoint.Recordings.Configuration;
using Midpoint.Recordings.Foreign;
using Midpoint.Recordings.Tables;

namespace Midpoint.Recordings.Sources;

/// <summary>Chooses the reader for one sensor's file.</summary>
internal static class FileSources
{
    public static SensorSource Open(string path, SensorSettings settings, FindingLog log) => settings.Kind switch
    {
        SensorKind.Imu => IsCapture(path) ? CaptureSource.Open(path, settings, log) : ImuTable.Open(path, settings, log),
        SensorKind.Camera =>
            new SensorSource(settings, path, Path.GetFileName(path).Contains("tracks", StringComparison.OrdinalIgnoreCase)
            ? CameraTables.OpenTracks(path, settings, log)
            : CameraTables.OpenImages(path, settings, log)),
        SensorKind.Gnss => new SensorSource(settings, path, NmeaFile.Recognises(path)
            ? sensor => NmeaFile.Read(path, sensor, log)
            : GnssTable.Open(path, settings, log)),
        _ => new SensorSource(settings, path, AidingTables.Open(path, settings, log)),
    };

    /// <summary>
    /// The sensor that a file outside any recording belongs to. Poses are taken as odometry, which assumes the least of them.
    /// </summary>
    public static SensorKind KindOf(string path)
    {
        if (IsCapture(path) || NmeaFile.Recognises(path))
        {
            return IsCapture(path) ? SensorKind.Imu : SensorKind.Gnss;
        }

        TableLayout layout = TableLayout.Detect(path);
        bool Names(IEnumerable<Column> columns) =>
            layout.Preamble.TakeLast(3).Any(line => columns.All(column => line.Fields.Any(cell => column.Match(cell) is not null)));
        return Names(ImuTable.Columns) ? SensorKind.Imu
            : Names(GnssTable.Columns[..2]) || Path.GetExtension(path) == ".pos" ? SensorKind.Gnss
            : Names(AidingTables.Quaternion) || Path.GetExtension(path) == ".tum"
                || layout is { Separator: (byte)' ', Width: 8 or 12, Preamble: [] } ? SensorKind.Odometry
            : Names(AidingTables.Wheels) ? SensorKind.Wheel
            : SensorKind.Imu;
    }

    private static bool IsCapture(string path) => path.EndsWith(".bin", StringComparison.OrdinalIgnoreCase);
}
