// A sensor that Midpoint does not know, in one file: ultra-wideband ranges to beacons at known places.
// A simulator stands in for the rig. One range in twenty takes a longer way, and for 4 s all beacons but one are hidden.
using Midpoint.Estimation;
using Midpoint.Estimation.Aiding;
using Midpoint.Geometry;
using Midpoint.Optimization;
using Midpoint.Sensors;
using Midpoint.Simulation;

Vector3D[] beacons = [new(-5, -4, 0), new(5, -4, 4), new(5, 4, 0), new(-5, 4, 4), new(0, 0, 5)];
var bodyFromAntenna = new Pose(Rotation.Identity, new(0.1, 0, 0.05));
var simulator = new Simulator(new Scenario { Duration = 60, Camera = args.Contains("--camera") ? new() : null });

Rig rig = simulator.Rig with { Aids = [new AidingCalibration("uwb0", AidingKind.Custom, bodyFromAntenna)] };
var estimator = new Estimator(rig, new EstimatorOptions { CustomSensor = context => new RangeSensor(context) });

List<(Health Health, double Error)> results = [];
estimator.Estimated += estimate =>
{
    // Without a camera the world is the beacons' frame, and this pose is the identity.
    if (estimator.Aiding[0].FixedFromWorld is { } beaconsFromWorld)
    {
        Vector3D truth = simulator.TruthAt(estimate.TimeNs).WorldFromBody.Position;
        results.Add((estimate.Health, (beaconsFromWorld * estimate.WorldFromBody.Position - truth).Length));
    }
};

var random = new Random(1);
int samples = 0, detours = 0;
foreach (Measurement measurement in simulator.Measurements())
{
    estimator.Add(measurement);
    samples += measurement is ImuMeasurement ? 1 : 0;
    int beacon = samples / 5 % beacons.Length;
    bool isHidden = beacon > 0 && Nanoseconds.ToSeconds(measurement.TimeNs - simulator.StartNs) is > 40 and < 44;
    if (measurement is ImuMeasurement && samples % 5 == 0 && !isHidden)
    {
        Vector3D antenna = simulator.TruthAt(measurement.TimeNs).WorldFromBody * bodyFromAntenna.Position;
        double detour = samples > 2000 && random.Next(20) == 0 ? 3 : 0, noise = (random.NextDouble() - 0.5) * 0.17;
        detours += detour > 0 ? 1 : 0;
        estimator.Add(
            new RangeMeasurement(measurement.TimeNs, 0, beacons[beacon], (antenna - beacons[beacon]).Length + noise + detour));
    }
}

estimator.Finish();
double meanSquare = results.Where(at => at.Health == Health.Tracking).Average(at => at.Error * at.Error);
Console.WriteLine($"Error while tracking: {Math.Sqrt(meanSquare):F3} m");
Console.WriteLine($"Ranges rejected: {estimator.Aiding[0].Rejected}, of {detours} that took a longer way");
Console.WriteLine(
    string.Join(", ", Enum.GetValues<Health>().Select(health => $"{health} {results.Count(at => at.Health == health)}")));

/// <summary>The distance to one beacon, in metres.</summary>
internal sealed record RangeMeasurement(long TimeNs, int Sensor, Vector3D Beacon, double Range) : AidingMeasurement(TimeNs, Sensor);

/// <summary>The base class buffers the ranges, takes each at its own time, gates it, learns its noise and reports it.</summary>
internal sealed class RangeSensor(SensorContext context) : AnchoredSensor(context)
{
    private const double Sigma = 0.05;
    private const int NeededBeacons = 4;

    private readonly Dictionary<Vector3D, double> _latestRanges = [];
    private readonly Dictionary<Vector3D, long> _acceptedNs = [];

    public override Observables Observes => Observables.HorizontalPosition | Observables.Height;

    /// <summary>A rough position to start from: Gauss-Newton on the latest range of each beacon.</summary>
    protected override Fix? Locate(AidingMeasurement measurement)
    {
        var (_, _, seen, distance) = As<RangeMeasurement>(measurement);
        if (!double.IsFinite(distance))
        {
            return null;
        }

        _latestRanges[seen] = distance;
        Vector3D position = _latestRanges.Keys.Aggregate((a, b) => a + b) / _latestRanges.Count;
        for (int step = 0; step < 8 && _latestRanges.Count >= NeededBeacons; step++)
        {
            (Matrix3D normal, Vector3D gradient) = (Matrix3D.Identity * 0.01, default);
            foreach (var (beacon, range) in _latestRanges)
            {
                Vector3D direction = (position - beacon).Normalized();
                normal += Matrix3D.Outer(direction, direction);
                gradient += direction * ((position - beacon).Length - range);
            }

            position -= normal.Inverse() * gradient;
        }

        return _latestRanges.Count >= NeededBeacons ? new Fix(position, new Vector3D(0.2, 0.2, 0.4)) : null;
    }

    protected override Verdict Fuse(Reading reading)
    {
        var factor = Join<RangeFactor>();
        factor.Measurement = (RangeMeasurement)reading.Measurement;
        factor.Whitening!.SetSigmas(Sigma * factor.Assume(Noise, ..));

        // One beacon's range helps, but only several hold the position.
        int inSight = _acceptedNs.Values.Count(timeNs => reading.TimeNs - timeNs < Nanoseconds.PerSecond / 2);
        Verdict verdict = Offer(factor, holds: inSight >= NeededBeacons);
        if (verdict.IsAccepted)
        {
            _acceptedNs[factor.Measurement.Beacon] = reading.TimeNs;
        }

        return verdict;
    }
}

/// <summary>r = ‖p − beacon‖ − range, where p is the antenna's position in the beacons' frame.</summary>
internal sealed class RangeFactor() : ReadingFactor(rows: 1)
{
    public RangeMeasurement Measurement { get; set; } = new(0, 0, default, 0);

    protected override Residual Compare(in SensorState sensor, ReadOnlySpan<double[]> values, Jacobians jacobians)
    {
        Vector3D ray = sensor.FrameFromSensor.Position - Measurement.Beacon;
        return Residual.OfPosition(ray.Length - Measurement.Range, gradient: ray.Normalized());
    }
}
