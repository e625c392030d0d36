using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;

namespace Midpoint.Tests.Oracles;

/// <summary>What a preintegrator is tested on, and against.</summary>
internal static class DeltaChecks
{
    public const long PeriodNs = 5_000_000;

    public static ImuBias Bias => new(new(0.125, -0.25, 0.1875), new(0.03125, -0.015625, 0.046875));

    /// <summary>Turns at up to 3 rad/s on each axis.</summary>
    public static ImuSample Tumbling(long timeNs)
    {
        double t = Nanoseconds.ToSeconds(timeNs);
        return new(
            timeNs,
            new(3 * Math.Sin(2.1 * t + 1), 2 * Math.Cos(3.3 * t), 1 + 2 * Math.Sin(1.7 * t + 2)),
            new(3 * Math.Sin(4 * t + 0.5), -2 * Math.Cos(2.7 * t), 9.81 + 2 * Math.Sin(5 * t)));
    }

    public static ImuSample[] Samples(int periods) => [.. Enumerable.Range(0, periods + 1).Select(i => Tumbling(i * PeriodNs))];

    public static InertialHistory History(IEnumerable<ImuSample> samples, InertialHistory? history = null)
    {
        history ??= new InertialHistory();
        foreach (ImuSample sample in samples)
        {
            history.Add(sample);
        }

        return history;
    }

    public static Vector3D Gaussian(Random random, double sigma) =>
        new Vector3D(random.NextNormal(), random.NextNormal(), random.NextNormal()) * sigma;

    public static void AssertSameMotion(in ImuMotion expected, in ImuMotion actual, double tolerance) =>
        Assert.All(Difference(actual, expected), error => Assert.InRange(error.Length, 0, tolerance));

    /// <summary>Each block agrees to a share of its norm.</summary>
    public static void AssertSameJacobians(ImuDelta expected, ImuDelta actual, double share) =>
        Assert.All(Jacobians(expected).Zip(Jacobians(actual)),
            pair => Assert.InRange((pair.First - pair.Second).Norm / pair.First.Norm, 0, share));

    /// <summary>Each entry of the first rows and columns agrees to a share of the product of its two standard deviations.</summary>
    public static void AssertSameCovariance(ImuDelta expected, ImuDelta actual, double share, int size = ImuDelta.Size)
    {
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j < size; j++)
            {
                double scale = Math.Sqrt(expected.Covariance[i * 16] * expected.Covariance[j * 16]);
                double wanted = expected.Covariance[i * 15 + j] / scale, found = actual.Covariance[i * 15 + j] / scale;
                Assert.True(Math.Abs(wanted - found) <= share, $"Entry ({i}, {j}), scaled, is {found} and not {wanted}.");
            }
        }
    }

    public static void AssertPositiveDefinite(ImuDelta delta)
    {
        double[] p = delta.Covariance.ToArray();
        for (int k = 0; k < 15; k++)
        {
            Assert.True(p[k * 16] > 1e-3 * delta.Covariance[k * 16] && p[k * 16] > 0,
                $"Pivot {k} over {delta.Duration} s is {p[k * 16]}.");
            for (int i = k + 1; i < 15; i++)
            {
                double factor = p[i * 15 + k] / p[k * 16];
                for (int j = k; j < 15; j++)
                {
                    p[i * 15 + j] -= factor * p[k * 15 + j];
                }
            }
        }
    }

    /// <summary>The bias Jacobians by central differences.</summary>
    public static ImuDelta FiniteDifferences(Func<ImuBias, ImuMotion> integrate, double step)
    {
        Matrix3D Block(int error, bool byGyroscope)
        {
            ImuMotion At(Vector3D change) => integrate(
                byGyroscope
                    ? Bias with { Gyroscope = Bias.Gyroscope + change }
                    : Bias with { Accelerometer = Bias.Accelerometer + change });
            Vector3D Column(Vector3D axis) => Difference(At(axis * step), At(axis * -step))[error] / (2 * step);
            return Matrix3D.FromColumns(Column(Vector3D.UnitX), Column(Vector3D.UnitY), Column(Vector3D.UnitZ));
        }

        return new ImuDelta
        {
            AlphaByAccelerometerBias = Block(0, false),
            AlphaByGyroscopeBias = Block(0, true),
            RotationByGyroscopeBias = Block(1, true),
            BetaByAccelerometerBias = Block(2, false),
            BetaByGyroscopeBias = Block(2, true),
        };
    }

    /// <summary>
    /// The covariance of the errors over 4,000 runs with noise and bias walk; good to about 0.08 as scaled above.
    /// </summary>
    public static ImuDelta MonteCarlo(ImuSample[] truth, ImuNoise noise, Func<ImuSample[], ImuMotion> integrate)
    {
        const int Runs = 4000;
        var random = new Random(1);
        var result = new ImuDelta();
        double root = Math.Sqrt(Nanoseconds.ToSeconds(PeriodNs));
        ImuMotion exact = integrate(truth);
        var noisy = new ImuSample[truth.Length];
        for (int run = 0; run < Runs; run++)
        {
            Vector3D gyroscope = default, accelerometer = default;
            for (int k = 0; k < truth.Length; k++)
            {
                gyroscope += Gaussian(random, k > 0 ? noise.GyroscopeRandomWalk * root : 0);
                accelerometer += Gaussian(random, k > 0 ? noise.AccelerometerRandomWalk * root : 0);
                noisy[k] = new(
                    truth[k].TimeNs,
                    truth[k].Gyroscope + gyroscope + Gaussian(random, noise.GyroscopeNoiseDensity / root),
                    truth[k].Accelerometer + accelerometer + Gaussian(random, noise.AccelerometerNoiseDensity / root));
            }

            Vector3D[] errors = [.. Difference(exact, integrate(noisy)), accelerometer, gyroscope];
            for (int i = 0; i < 225; i++)
            {
                result.Covariance[i] += errors[i / 45][i / 15 % 3] * errors[i % 15 / 3][i % 3] / Runs;
            }
        }

        return result;
    }

    private static Vector3D[] Difference(in ImuMotion a, in ImuMotion b) =>
        [a.Alpha - b.Alpha, (b.Rotation.Inverse() * a.Rotation).Log(), a.Beta - b.Beta];

    private static Matrix3D[] Jacobians(ImuDelta d) =>
        [d.AlphaByAccelerometerBias, d.AlphaByGyroscopeBias, d.RotationByGyroscopeBias, d.BetaByAccelerometerBias,
            d.BetaByGyroscopeBias];
}
