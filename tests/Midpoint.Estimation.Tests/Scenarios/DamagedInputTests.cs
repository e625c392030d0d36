using Midpoint.Geometry;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Estimation.Tests.Scenarios;

public class DamagedInputTests
{
    private const int Kinds = 12;

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 3 * Kinds)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Whatever_comes_in_estimates_stay_finite_and_in_order_and_tracking_returns(int seed)
    {
        var random = new Random(seed);
        double from = random.NextDouble() * 5, until = from + 0.1 + random.NextDouble() * 3;
        var scenario = new Scenario
        {
            Seed = seed,
            Duration = 16,
            Rests = random.Next(2) == 0 ? [new(0, 1.5)] : [],
            Camera = new() { TrackCount = 50, StereoBaseline = random.Next(4) == 0 ? 0.1 : null },
        };
        var run = new SimulatedRun(scenario, tamper: all => all.Select(next =>
        {
            double seconds = Nanoseconds.ToSeconds(next.TimeNs - scenario.StartNs);
            return seconds > from && seconds < until ? Damage(next, seed % Kinds, random) : next;
        }).OfType<Measurement>());

        Assert.All(run.Estimates.Concat(run.Smoothed), estimate => Assert.True(
            estimate.WorldFromBody.Position.IsFinite && double.IsFinite(estimate.Covariance.Position.Norm)));
        Assert.All(run.Estimates.Zip(run.Estimates.Skip(1)), pair => Assert.True(pair.First.TimeNs < pair.Second.TimeNs));
        Assert.Equal(run.Estimates.Select(at => at.TimeNs), run.Smoothed.Select(at => at.TimeNs));
        Estimate last = run.Estimates[^1];
        Assert.True(last.Health == Health.Tracking, $"{last.Health} after {run.Estimator.Resets} resets: {run.Estimator.Waiting}");
        Assert.Equal(run.Simulator.TruthAt(last.TimeNs).Velocity.Length, last.Velocity.Length, 0.25);
    }

    private static Measurement? Damage(Measurement measurement, int kind, Random random)
    {
        Vector3D Draw(double sigma) => new Vector3D(random.NextNormal(), random.NextNormal(), random.NextNormal()) * sigma;
        TrackMeasurement Each(TrackMeasurement tracks, Func<TrackPoint, TrackPoint> change) =>
            tracks with { Points = tracks.Points.ToArray().Select(change).ToArray() };
        return (kind, measurement) switch
        {
            (0, ImuMeasurement) or (1, _) => null,
            (2, ImuMeasurement imu) => new ImuMeasurement(imu.Sample with { Accelerometer = default, Gyroscope = default }),
            (3, ImuMeasurement imu) => new ImuMeasurement(imu.Sample with { Accelerometer = Draw(1e4), Gyroscope = Draw(100) }),
            (4, ImuMeasurement imu) => new ImuMeasurement(imu.Sample with { Accelerometer = imu.Sample.Accelerometer * 3 }),
            (5, ImuMeasurement imu) => new ImuMeasurement(imu.Sample with { Gyroscope = new(double.NaN, 0, 0) }),
            (6, TrackMeasurement tracks) => Each(tracks, at => at with { U = random.Next(752), V = random.Next(480) }),
            (7, TrackMeasurement tracks) => Each(tracks, at => at with { U = 300, V = 200 }),
            (8, TrackMeasurement tracks) => Each(tracks, at => at with { U = at.Id * 97 % 752, V = at.Id * 61 % 480 }),
            (9, TrackMeasurement tracks) => Each(tracks, at => at with { Id = random.NextInt64() }),
            (10, TrackMeasurement tracks) => tracks with { TimeNs = tracks.TimeNs + random.Next(-80_000_000, 80_000_000) },
            (11, TrackMeasurement) when random.Next(12) > 0 => null,
            _ => measurement,
        };
    }
}
