using Midpoint.Recordings.Common;
using Midpoint.Recordings.Streams;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Checks;

/// <summary>Finds a sensor that has no reading within the time of the IMU's.</summary>
internal static class ClockCheck
{
    public static void Run(SensorStream stream, ImuSurvey imu, FindingLog log)
    {
        var (imuFirstNs, imuLastNs) = (imu.FirstNs, imu.LastNs);
        long? firstNs = null, lastNs = null;
        foreach (Reading reading in stream.Read())
        {
            if (reading.TimeNs >= imuFirstNs && reading.TimeNs <= imuLastNs)
            {
                return;
            }

            (firstNs, lastNs) = (firstNs ?? reading.TimeNs, reading.TimeNs);
        }

        string name = stream.Source.Name;
        if ((firstNs, lastNs) is not (long first, long last))
        {
            log.Add("sensor-empty", Severity.Warning, stream.Source.Origin,
                $"There is no usable reading, so {name} adds nothing.");
            return;
        }

        stream.Refuse("clocks-disjoint",
            $"Its stamps run from {Wording.Seconds(first)} to {Wording.Seconds(last)} s, and the IMU's from "
            + $"{Wording.Seconds(imuFirstNs)} to {Wording.Seconds(imuLastNs)} s: they never meet. Stamp both with one clock. "
            + $"If they started together, use --set {name}.clock_shift={Wording.Seconds(stream.ShiftNs + imuFirstNs - first)}");
    }
}
