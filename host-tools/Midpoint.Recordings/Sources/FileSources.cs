using Midpoint.Recordings.Configuration;

namespace Midpoint.Recordings.Sources;

/// <summary>Chooses the reader for one sensor's file.</summary>
internal static class FileSources
{
    public static SensorSource Open(string path, SensorSettings settings, FindingLog log)
    {
        switch (settings.Kind)
        {
            case SensorKind.Imu when path.EndsWith(".bin", StringComparison.OrdinalIgnoreCase):
                return CaptureSource.Open(path, settings, log);
            case SensorKind.Imu:
                return ImuTable.Open(path, settings, log);
            case SensorKind.Camera:
                return new SensorSource(settings, path, Path.GetFileName(path).Contains("tracks", StringComparison.OrdinalIgnoreCase)
                    ? CameraTables.OpenTracks(path, settings, log)
                    : CameraTables.OpenImages(path, settings, log));
            default:
                return new SensorSource(settings, path, AidingTables.Open(path, settings, log));
        }
    }
}
