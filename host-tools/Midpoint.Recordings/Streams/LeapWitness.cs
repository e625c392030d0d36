using Midpoint.Recordings.Common;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Streams;

/// <summary>Asks another sensor whether time did pass in a leap of the IMU's stamps, where the samples cannot tell.</summary>
internal static class LeapWitness
{
    private const int StepsCompared = 10;

    /// <summary>Readings carry on if they change by less than so many times the largest change before.</summary>
    private const double MostChange = 3;

    /// <summary>Whether the sensor ran both early and late in the leap, or leaps too and is somewhere else after it.</summary>
    /// <param name="readings">As stored, with stamps that compare with the IMU's.</param>
    public static bool SawTimePass(IEnumerable<Measurement> readings, in Leap leap)
    {
        var recent = new Queue<Measurement>();
        Measurement? last = null;
        bool ranEarly = false, ranLate = false;
        foreach (Measurement reading in readings)
        {
            if (last is not null && leap.LiesBetween(last.TimeNs, reading.TimeNs))
            {
                return HasMoved([.. recent], reading, reading.TimeNs - last.TimeNs - leap.LengthNs);
            }

            ranEarly |= reading.TimeNs > leap.BeforeNs + Leap.SlackNs && reading.TimeNs < leap.BeforeNs + leap.LengthNs / 4;
            ranLate |= reading.TimeNs > leap.AfterNs - leap.LengthNs / 4 && reading.TimeNs < leap.AfterNs - Leap.SlackNs;
            last = reading;
            recent.Enqueue(reading);
            if (recent.Count > StepsCompared)
            {
                recent.Dequeue();
            }
        }

        return ranEarly && ranLate;
    }

    /// <param name="stepNs">The time since the last reading, if the clock was only set.</param>
    private static bool HasMoved(Measurement[] before, Measurement after, long stepNs)
    {
        if (before.Length < StepsCompared)
        {
            return false;
        }

        double usualStepNs = (before[^1].TimeNs - before[0].TimeNs) / (before.Length - 1.0);
        double largest = before.Zip(before.Skip(1), Change).Max();
        return Change(before[^1], after) > MostChange * largest * Math.Max(1, stepNs / usualStepNs);
    }

    /// <summary>How far the rig moved between two readings, in any unit; 0 for a sensor that does not show it.</summary>
    private static double Change(Measurement from, Measurement to) => (from, to) switch
    {
        (GnssMeasurement a, GnssMeasurement b) =>
            double.Hypot(b.LatitudeDegrees - a.LatitudeDegrees, b.LongitudeDegrees - a.LongitudeDegrees),
        (PositionMeasurement a, PositionMeasurement b) => (b.Position - a.Position).Length,
        (PoseMeasurement a, PoseMeasurement b) => (b.WorldFromSensor.Position - a.WorldFromSensor.Position).Length,
        (OdometryMeasurement a, OdometryMeasurement b) => (b.OdometryFromSensor.Position - a.OdometryFromSensor.Position).Length,
        (TrackMeasurement a, TrackMeasurement b) => a.Points.ToArray()
            .Join(b.Points.ToArray(), point => point.Id, point => point.Id, (p, q) => double.Hypot(q.U - p.U, q.V - p.V))
            .DefaultIfEmpty(double.PositiveInfinity).Median(),
        _ => 0,
    };
}
