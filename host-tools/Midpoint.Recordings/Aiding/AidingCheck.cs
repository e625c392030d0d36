using Midpoint.Geometry;
using Midpoint.Recordings.Checks;
using Midpoint.Recordings.Common;
using Midpoint.Recordings.Streams;

namespace Midpoint.Recordings.Aiding;

/// <summary>Runs each aiding sensor's own check, and compares the distances that they move, which shows their units.</summary>
internal static class AidingCheck
{
    private const long StretchNs = 5 * Nanoseconds.PerSecond, LongestStepNs = 3 * Nanoseconds.PerSecond;
    private const int Stretches = 60, FewestStretches = 3;

    /// <summary>Far above a receiver's noise, and too far for most paths to curl up in one stretch.</summary>
    private const double LeastDistance = 15;

    /// <summary>The ratios of two sensors' distances that pass.</summary>
    private const double LeastRatio = 0.6, MostRatio = 1.6;

    public static void Run(IReadOnlyList<CheckedAid> aids)
    {
        foreach (CheckedAid aid in aids)
        {
            Format(aid).Check(aid);
        }

        CheckedAid[] moving = [.. aids.Where(aid => Format(aid).NewLocator() is not null)];
        double[][] distances = moving.Length > 1 ? Array.ConvertAll(moving, aid => Distances(aid, Format(aid).NewLocator()!)) : [];
        for (int i = 1; i < distances.Length; i++)
        {
            Compare(moving[i], distances[i], moving[0], distances[0]);
        }
    }

    private static AidFormat Format(CheckedAid aid) => (AidFormat)aid.Settings.Kind;

    private static void Compare(CheckedAid sensor, double[] distances, CheckedAid other, double[] otherDistances)
    {
        (double Own, double Other)[] moving =
            [.. distances.Zip(otherDistances).Where(pair => Math.Max(pair.First, pair.Second) > LeastDistance)];
        double ratio = moving.Select(pair => pair.Own / pair.Other).Median();
        if (moving.Length >= FewestStretches && ratio is < LeastRatio or > MostRatio)
        {
            string fix = Format(sensor).ExplainDistance(sensor.Name, ratio)
                ?? "Check the units of both (metres, m/s, degrees of latitude), and that both wheels count up when going forward.";
            sensor.Warn("distance-mismatch",
                $"It moves {moving.Sum(pair => pair.Own):F0} m where {other.Name} moves {moving.Sum(pair => pair.Other):F0} m. "
                + fix);
        }
    }

    /// <summary>How far the sensor gets in each of the recording's first stretches; NaN where it has no readings.</summary>
    private static double[] Distances(CheckedAid aid, Locator locate)
    {
        Vector3D[] places = [.. Enumerable.Repeat(new Vector3D(double.NaN, 0, 0), Stretches + 1)];
        (long TimeNs, Vector3D Place)? last = null;
        int next = 0;
        foreach (Reading reading in aid.Readings().TakeWhile(_ => next < places.Length))
        {
            var (beforeNs, before) = last ?? (reading.TimeNs, default);
            Vector3D place = locate(reading.Measurement, before, Nanoseconds.ToSeconds(reading.TimeNs - beforeNs));
            for (; next < places.Length && aid.Survey.FirstNs + next * StretchNs is var atNs && atNs < reading.TimeNs; next++)
            {
                if (atNs >= beforeNs && reading.TimeNs - beforeNs < LongestStepNs)
                {
                    places[next] = Vector3D.Interpolate(before, place, (atNs - beforeNs) / (double)(reading.TimeNs - beforeNs));
                }
            }

            last = (reading.TimeNs, place);
        }

        return [.. places.Zip(places[1..], (from, to) => (to - from).Length)];
    }
}
