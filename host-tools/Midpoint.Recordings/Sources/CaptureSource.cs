using Midpoint.Link;
using Midpoint.Recordings.Common;
using Midpoint.Recordings.Configuration;
using Midpoint.Recordings.Streams;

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

        ImuCorrections.ReportUnusedOnDeltas(settings, path, log);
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
