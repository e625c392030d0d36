using Midpoint.Geometry;
using Midpoint.Recordings.Common;
using Midpoint.Recordings.Streams;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Checks;

/// <summary>
/// Finds odometry or wheels that turn far more than the gyroscope, as on a robot that steers by skidding. It compares the sizes of
/// turns, so the mounting does not matter.
/// </summary>
internal static class SkidCheck
{
    private const long StretchNs = Nanoseconds.PerSecond, LongestStretchNs = 3 * StretchNs;
    private const int MostStretches = 300, EnoughTurns = 20, FewestTurns = 3;

    /// <summary>In radians: the least turn that is compared.</summary>
    private const double LeastTurn = 0.15;

    /// <summary>The share by which two wheels' radii may differ, which makes a straight path look bent.</summary>
    private const double UnequalRadii = 0.03;

    /// <summary>The ratios of turns that are skidding. Beyond them, the gyroscope is in another unit.</summary>
    private const double LeastRatio = 1.7, MostRatio = 30;

    /// <summary>The signed turn about each axis between two readings, and the part of it that may be no turn at all.</summary>
    private delegate (Vector3D Turn, double Slack) Step(Measurement from, Measurement to);

    public static void OfOdometry(CheckedAid aid) => Run(aid, (from, to) =>
        ((((OdometryMeasurement)from).OdometryFromSensor.Rotation.Inverse()
            * ((OdometryMeasurement)to).OdometryFromSensor.Rotation).Log(), 0),
        _ => "If it comes from wheels, give its driver a track that is wider by that factor.");

    public static void OfWheels(CheckedAid aid)
    {
        if (aid.Calibration.TrackWidth is double width)
        {
            Run(aid, (from, to) => Rolled((WheelMeasurement)to, Nanoseconds.ToSeconds(to.TimeNs - from.TimeNs) / width),
                ratio => $"If the speeds are in m/s, use --set {aid.Name}.track_width={width * ratio:G3}");
        }

        static (Vector3D, double) Rolled(WheelMeasurement wheels, double scale) =>
            (Vector3D.UnitZ * ((wheels.RightSpeed - wheels.LeftSpeed) * scale),
                UnequalRadii * Math.Abs(wheels.RightSpeed + wheels.LeftSpeed) / 2 * scale);
    }

    private static void Run(CheckedAid aid, Step step, Func<double, string> fix)
    {
        (double Own, double Gyroscope)[] turns = [.. Stretches(aid, step).Take(MostStretches)
            .Where(stretch => Math.Max(stretch.Own, stretch.Gyroscope) > LeastTurn + stretch.Slack)
            .Select(stretch => (stretch.Own, stretch.Gyroscope)).Take(EnoughTurns)];
        double[] ratios = [.. turns.Select(turn => turn.Own / turn.Gyroscope)];
        int overstated = ratios.Count(ratio => ratio > LeastRatio);
        double usual = ratios.Median();
        if (overstated >= FewestTurns && new Votes(overstated, ratios.Length - overstated).Convict && usual < MostRatio)
        {
            aid.Warn("turns-overstated",
                $"In {overstated} of {ratios.Length} seconds of turning it turns far more than the gyroscope, usually {usual:F1} "
                + "times as far, as on a robot that steers by skidding. A run takes the gyroscope's turns, so make sure of its "
                + $"range. {fix(usual)}");
        }
    }

    private static IEnumerable<(double Own, double Gyroscope, double Slack)> Stretches(CheckedAid aid, Step step)
    {
        Measurement? last = null;
        (Vector3D Turn, double Slack) sum = default;
        long startNs = 0;
        foreach (Reading reading in aid.Readings())
        {
            var (turn, slack) = last is null ? default : step(last, reading.Measurement);
            startNs = last is null ? reading.TimeNs : startNs;
            (sum, last) = ((sum.Turn + turn, sum.Slack + slack), reading.Measurement);
            if (reading.TimeNs - startNs >= StretchNs)
            {
                if (reading.TimeNs - startNs < LongestStretchNs && aid.Survey.TurnBetween(startNs, reading.TimeNs) is { } measured)
                {
                    yield return (sum.Turn.Length, measured.Length, sum.Slack);
                }

                (sum, startNs) = (default, reading.TimeNs);
            }
        }
    }
}
