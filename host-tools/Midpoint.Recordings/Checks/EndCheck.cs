using Midpoint.Geometry;
using Midpoint.Recordings.Common;
using Midpoint.Recordings.Streams;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Checks;

/// <summary>Watches one pass over a sensor's stamps, and says if they end long before the IMU's or go on long after.</summary>
/// <param name="part">The part of the recording that is read.</param>
internal sealed class EndCheck(
    SensorSource sensor, SensorSource imu, ImuSurvey survey, (long StartNs, long EndNs) part, FindingLog log)
{
    /// <summary>A last silence is an end if it is longer than this, and than so many times any earlier one.</summary>
    private const long LeastSilenceNs = 3 * Nanoseconds.PerSecond;
    private const double SilenceRatio = 1.5;

    private long? _firstNs, _lastNs;
    private long _longestPauseNs;

    public void Add(long timeNs)
    {
        _firstNs ??= timeNs;
        (_longestPauseNs, _lastNs) = (Math.Max(_longestPauseNs, timeNs - _lastNs ?? 0), timeNs);
    }

    /// <summary>The sensor has no more readings.</summary>
    public void Ended()
    {
        // One that ends before the IMU starts is on another clock, which is a finding of its own.
        if (_lastNs is long lastNs && lastNs >= survey.FirstNs
            && part.EndNs - lastNs > Math.Max(LeastSilenceNs, SilenceRatio * _longestPauseNs))
        {
            double covered = Math.Floor(10 * Nanoseconds.ToSeconds(lastNs - part.StartNs)) / 10;
            log.Add("sensor-ends-early", Severity.Warning, sensor.Name,
                $"Its readings end after {SecondsIn(lastNs):F1} s, and the IMU's go on until {SecondsIn(part.EndNs):F1} s. See "
                + $"whether {sensor.Origin} or its logger was cut short."
                + (covered > 0 ? $" To run only the part that it covers, use --duration {covered:F1}" : ""));
        }
    }

    /// <summary>The sensor's next reading lies well after the IMU's last.</summary>
    public void WentOn(long timeNs)
    {
        // One that starts after the end is on another clock, too.
        if (_lastNs is not long lastNs || _firstNs > part.EndNs)
        {
            return;
        }

        if (timeNs - lastNs > ClockLeaps.LongestPauseNs)
        {
            log.Add("clock-jump", Severity.Warning, sensor.Name,
                $"After {SecondsIn(lastNs):F1} s its stamps leap {Nanoseconds.ToSeconds(timeNs - lastNs):F1} s ahead and the "
                + "IMU's do not, so its later readings are left out. Stamp all sensors with one clock that is never set.");
        }
        else
        {
            log.Add("imu-ends-early", Severity.Warning, imu.Origin,
                $"The samples end after {SecondsIn(survey.LastNs):F1} s, and the trajectory with them, while other sensors go on. "
                + "See whether the file or its logger was cut short.");
        }
    }

    private double SecondsIn(long timeNs) => Nanoseconds.ToSeconds(timeNs - survey.FirstNs);
}
