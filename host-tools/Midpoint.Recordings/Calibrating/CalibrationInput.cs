using Midpoint.Geometry.Inertial;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Calibrating;

internal static class CalibrationInput
{
    /// <summary>The IMU's samples, once its units and axes have passed the checks.</summary>
    public static IEnumerable<ImuSample> Samples(Recording recording)
    {
        RecordingCheck.Begin(recording);
        return recording.Within(recording.Streams[0])
            .Select(reading => (reading.Measurement as ImuMeasurement)?.Sample ?? throw new InputException(
            recording.Streams[0].Source.Origin, null, "A calibration needs raw samples, and these are deltas.",
            "Give the imu0/samples.csv that 'midpoint record --raw' writes."));
    }

    /// <summary>The findings that bear on a calibration: not those about the noise figures that it replaces.</summary>
    public static IEnumerable<Finding> Findings(Recording recording) =>
        recording.Findings.Where(finding => !finding.Code.StartsWith("noise-", StringComparison.Ordinal));
}
