using Midpoint.Geometry;
using Midpoint.Recordings;
using Midpoint.Sensors;

namespace Midpoint.Fusion.Diagnosis;

/// <summary>Chooses where to try a rig: the liveliest stretch of each third of a recording's opening minutes.</summary>
internal static class StretchPlan
{
    private const int Parts = 3;

    /// <summary>In seconds: a stretch's least, ample and usual length, and how much of a recording is considered.</summary>
    private static readonly (int Least, int Ample, int Usual, int Horizon)
        WithCamera = (4, 6, 7, 120), WithoutCamera = (8, 15, 40, 360);

    /// <summary>A change of specific force of 1 m/s² tells about as much as a turn at this many rad/s.</summary>
    private const double RatePerForce = 0.2;

    /// <summary>In order of time. A short recording has fewer, or none.</summary>
    public static (long StartNs, long EndNs)[] For(Recording recording)
    {
        var (least, ample, usual, horizon) = recording.Rig.Cameras.Count > 0 ? WithCamera : WithoutCamera;
        double[] liveliness = Liveliness(recording, horizon);

        // Starting takes much of a short stretch, so two ample ones tell more than three short ones.
        int parts = Math.Min(liveliness.Length >= Parts * ample ? Parts : Contest.LeastStretches, liveliness.Length / least);
        return [.. Enumerable.Range(0, parts).Select(part =>
        {
            int share = liveliness.Length / parts, length = Math.Min(usual, share);
            int first =
                Enumerable.Range(part * share, share - length + 1).MaxBy(start => liveliness[start..(start + length)].Sum());
            long startNs = recording.StartNs + first * Nanoseconds.PerSecond;
            return (startNs, startNs + length * Nanoseconds.PerSecond);
        })];
    }

    /// <summary>For each second, how much the rig turns and changes its acceleration. The root favours lasting motion.</summary>
    private static double[] Liveliness(Recording recording, int horizon)
    {
        List<(Vector3D Rate, Vector3D Force, int Count)> sums = [];
        foreach (Measurement measurement in recording.ReadImu())
        {
            long second = (measurement.TimeNs - recording.StartNs) / Nanoseconds.PerSecond;
            if (second >= horizon)
            {
                break;
            }

            while (sums.Count <= second)
            {
                sums.Add(default);
            }

            // A board's deltas count as equally lively throughout.
            if (measurement is ImuMeasurement { Sample: var sample })
            {
                sums[^1] = (sums[^1].Rate + sample.Gyroscope, sums[^1].Force + sample.Accelerometer, sums[^1].Count + 1);
            }
        }

        return [.. sums.Zip(sums.Prepend(default), (now, before) => now.Count == 0 || before.Count == 0 ? 0 : Math.Sqrt(
            (now.Rate / now.Count).Length + RatePerForce * (now.Force / now.Count - before.Force / before.Count).Length))];
    }
}
