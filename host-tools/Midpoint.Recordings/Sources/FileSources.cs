using Midpoint.Recordings.Aiding;
using Midpoint.Recordings.Common;
using Midpoint.Recordings.Configuration;
using Midpoint.Recordings.Foreign;
using Midpoint.Recordings.Streams;
using Midpoint.Recordings.Tables;

namespace Midpoint.Recordings.Sources;

/// <summary>Chooses the reader for one sensor's file.</summary>
internal static class FileSources
{
    public static SensorSource Open(string path, SensorSettings settings, FindingLog log) => settings.Kind switch
    {
        AidFormat aid => aid.OpenFile(path, settings, log),
        { IsImu: true } => IsCapture(path) ? CaptureSource.Open(path, settings, log) : ImuTable.Open(path, settings, log),
        _ => new SensorSource(settings, path, Path.GetFileName(path).Contains("tracks", StringComparison.OrdinalIgnoreCase)
            ? CameraTables.OpenTracks(path, settings, log)
            : CameraTables.OpenImages(path, settings, log)),
    };

    /// <summary>The sensor that a file outside any recording belongs to: the IMU, unless something speaks for another.</summary>
    public static SensorKind KindOf(string path)
    {
        if (IsCapture(path))
        {
            return SensorKind.Imu;
        }

        if (NmeaFile.Recognises(path))
        {
            return AidFormats.All.OfType<GnssFormat>().Single();
        }

        TableLayout layout = TableLayout.Detect(path);
        return layout.Names(ImuTable.Columns)
            ? SensorKind.Imu
            : AidFormats.All.FirstOrDefault(aid => aid.Recognises(path, layout)) ?? SensorKind.Imu;
    }

    private static bool IsCapture(string path) => path.EndsWith(".bin", StringComparison.OrdinalIgnoreCase);
}
