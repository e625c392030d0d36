using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Recordings.Common;

namespace Midpoint.Recordings.Calibrating;

/// <summary>A stretch of samples, from <paramref name="Start"/> up to <paramref name="End"/>, in which the IMU rests.</summary>
/// <param name="Mean">The mean readings.</param>
internal readonly record struct StillPose(int Start, int End, ImuBias Mean);

/// <summary>Finds where an IMU rests, by comparing each quarter of a second with the quietest ones of the log.</summary>
internal static class StillPoses
{
    private const int FewestBlocks = 4;

    private const double BlockSeconds = 0.25;

    /// <summary>At rest the accelerometer deviates by under twice the quietest blocks' figure plus a margin, in m/s².</summary>
    private const double RestMargin = 0.02, LargestRestLimit = 0.5;

    /// <summary>Within one pose: in rad/s from the bias, and in m/s² from its first block.</summary>
    private const double MostRate = 0.02, MostForceChange = 0.25;

    public static List<StillPose> Find(ImuSample[] samples, double period)
    {
        int size = Math.Max(5, (int)Math.Round(BlockSeconds / period));
        (ImuBias Mean, double Deviation)[] blocks =
            [.. samples.Chunk(size).Where(block => block.Length == size).Select(block => Mean(block) is var mean
            ? (mean, Math.Sqrt(block.Average(sample => (sample.Accelerometer - mean.Accelerometer).SquaredLength)))
            : default)];
        double restLimit = Math.Min(2 * blocks.Select(block => block.Deviation).Quantile(0.1) + RestMargin, LargestRestLimit);
        Vector3D[] rates = [.. blocks.Where(block => block.Deviation < restLimit).Select(block => block.Mean.Gyroscope)];
        var bias = new Vector3D(rates.Select(rate => rate.X).Median(), rates.Select(rate => rate.Y).Median(),
            rates.Select(rate => rate.Z).Median());

        var poses = new List<StillPose>();
        for (int start = 0, end = 0; start < blocks.Length; start = end = Math.Max(end, start + 1))
        {
            while (end < blocks.Length && blocks[end].Deviation < restLimit && (blocks[end].Mean.Gyroscope - bias).Length < MostRate
                && (blocks[end].Mean.Accelerometer - blocks[start].Mean.Accelerometer).Length < MostForceChange)
            {
                end++;
            }

            if (end - start >= FewestBlocks)
            {
                // The motion on either side may reach a little into the outer blocks.
                var (first, last) = (start * size + size / 2, end * size - size / 2);
                poses.Add(new StillPose(first, last, Mean(samples.AsSpan(first..last))));
            }
        }

        return poses;
    }

    public static ImuBias Mean(ReadOnlySpan<ImuSample> samples)
    {
        Vector3D force = default, rate = default;
        foreach (ImuSample sample in samples)
        {
            (force, rate) = (force + sample.Accelerometer, rate + sample.Gyroscope);
        }

        return new ImuBias(force / samples.Length, rate / samples.Length);
    }
}
