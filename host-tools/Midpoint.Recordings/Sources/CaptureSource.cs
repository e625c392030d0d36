using Midpoint.Link;
using Midpoint.Recordings.Configuration;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Sources;

/// <summary>Reads a board's capture of deltas.</summary>
internal static class CaptureSource
{
    public static SensorSource Open(string path, SensorSettings settings, FindingLog log)
    {
        if (settings.Find("clock_shift") is { } shift)
        {
            throw shift.Error("A board's deltas keep their own time.", "Shift the other sensors' clocks.");
        }

        if (ImuCorrections.Read(settings) is not null)
        {
            log.Add("calibration-unused", Severity.Warning, path,
                "Axes, scale and bias cannot be corrected once samples are integrated into "
                + "deltas, so those settings are not applied. Give the calibration to the board with 'midpoint record "
                + "--calibration FILE'.");
        }

        if (CaptureReader.ReadImu(path) is { } reported)
        {
            settings.State(reported, path);
        }

        return new SensorSource(settings, path, _ => CaptureReader
            .ReadDeltas(path, finding => log.Add(finding.Code, finding.Severity, path, finding.Message))
            .Select((delta, index) => new Reading(delta, index + 1)))
        {
            Item = "delta",
            HoldsDeltas = true,
        };
    }
}
