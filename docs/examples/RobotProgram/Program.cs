// The estimator inside a robot's own program, with a sensor that Midpoint does not know: an altimeter.
// A simulator stands in for the drivers of a robot with cheap sensors.
using Midpoint.Estimation;
using Midpoint.Estimation.Pipeline;
using Midpoint.Optimization;
using Midpoint.Sensors;
using Midpoint.Simulation;
using RobotProgram;

const double AltimeterSigma = 0.01;
const long AltimeterPeriodNs = 500_000_000;

var robot = new Simulator(new Scenario
{
    Duration = 60,
    Motion = MotionKind.Corridor,
    Imu = new() { NoiseScale = 10 },
    Camera = new() { TrackCount = 30, TrackDrift = 0.5 },
});
double TrueHeight(long timeNs) => robot.TruthAt(timeNs).WorldFromBody.Position.Z;

Console.WriteLine($"Height error without the altimeter: {Drive(usesAltimeter: false):F3} m");
Console.WriteLine($"Height error with the altimeter: {Drive(usesAltimeter: true):F3} m");

double Drive(bool usesAltimeter)
{
    var estimator = new Estimator(robot.Rig, new EstimatorOptions());

    // The estimator's world starts where the robot is when it initialises.
    double? originHeight = null;
    long nextReadingNs = 0;
    var noise = new Random(1);
    estimator.Solving += window =>
    {
        WindowState state = window.Newest;
        originHeight ??= TrueHeight(state.TimeNs) - state.WorldFromBody.Position.Z;
        if (usesAltimeter && state.TimeNs >= nextReadingNs)
        {
            nextReadingNs = state.TimeNs + AltimeterPeriodNs;
            double reading = TrueHeight(state.TimeNs) + AltimeterSigma * Math.Sqrt(3) * (2 * noise.NextDouble() - 1);
            window.Add(new HeightFactor(state.PoseBlock, reading - originHeight.Value, AltimeterSigma) { Loss = new HuberLoss(3) });
        }
    };

    // A real robot would steer by these poses.
    List<double> errors = [];
    estimator.Estimated += estimate =>
    {
        if (estimate.Health == Health.Tracking && originHeight is double origin)
        {
            errors.Add(origin + estimate.WorldFromBody.Position.Z - TrueHeight(estimate.TimeNs));
        }
    };

    // The pipeline turns images into tracks, and passes all else through.
    using var pipeline = new MeasurementPipeline(robot.Rig, estimator.Add);
    foreach (Measurement measurement in robot.Measurements())
    {
        pipeline.Add(measurement);
    }

    pipeline.Finish();
    estimator.Finish();
    return Math.Sqrt(errors.Average(error => error * error));
}
