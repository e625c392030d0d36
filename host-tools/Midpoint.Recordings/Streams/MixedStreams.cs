using Midpoint.Geometry;
using Midpoint.Recordings.Common;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Streams;

/// <summary>
/// Refuses a log into which two IMUs wrote. Sorting it by time would hide that, and give a plausible-looking mess.
/// </summary>
internal static class MixedStreams
{
    private const long BackStepNs = 50_000_000;
    private const int Cases = 40, WithinRows = 400;

    public static IEnumerable<Reading> Refuse(IEnumerable<Reading> readings, SensorSource source)
    {
        var switches = new Queue<(long Row, Reading Before, Reading After)>();
        Reading? last = null;
        long row = 0;
        foreach (Reading reading in readings)
        {
            if (last is { } before && (before.TimeNs - reading.TimeNs > BackStepNs || SwitchesFromGToSi(before, reading)))
            {
                switches.Enqueue((row, before, reading));
                if (switches.Count == Cases && row - switches.Peek().Row < WithinRows)
                {
                    throw Describe([.. switches], source);
                }

                if (switches.Count == Cases)
                {
                    switches.Dequeue();
                }
            }

            (last, row) = (reading, row + 1);
            yield return reading;
        }
    }

    private static bool SwitchesFromGToSi(Reading before, Reading after) => Force(before) < 1.5 && Force(after) is > 9 and < 10.6;

    private static double Force(Reading reading) => ((ImuMeasurement)reading.Measurement).Sample.Accelerometer.Length;

    private static InputException Describe((long Row, Reading Before, Reading After)[] switches, SensorSource source)
    {
        double[] leads = [.. switches.Select(pair => Nanoseconds.ToSeconds(pair.Before.TimeNs - pair.After.TimeNs))];
        bool isSteady = leads.Quantile(0.8) - leads.Quantile(0.2) < 0.3 * Math.Abs(leads.Median()) + 0.02;
        string start = $"From {source.Item} {switches[0].Before.Line} on";
        return new InputException(source.Origin, null, isSteady
            ? $"{start}, two interleaved streams are mixed in one log: their clocks differ by {Math.Abs(leads.Median()):F3} s, "
                + "and their "
                + $"accelerometers read {switches.Select(pair => Force(pair.After)).Median():F2} and "
                + $"{switches.Select(pair => Force(pair.Before)).Median():F2}."
            : $"{start}, the stamps jump back again and again: the rows are shuffled, or several streams are mixed.",
            isSteady
                ? "Two sensors or two programs wrote to the same file or topic. Record each by itself."
                : "Sort the rows by time, and keep one IMU in a file.")
        {
            Code = "stamps-unordered",
        };
    }
}
