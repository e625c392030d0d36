using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Recordings;
using Midpoint.Recordings.Evaluation;
using Midpoint.Sensors;
using Midpoint.Simulation;
using static Midpoint.Estimation.Tests.SimulatedRun;

namespace Midpoint.Estimation.Tests.Aiding;

public class SensorMixTests
{
    [Fact]
    public void Each_added_sensor_lowers_the_error_and_the_covariance_stays_honest()
    {
        double previous = double.PositiveInfinity;
        for (int count = 1; count <= 3; count++)
        {
            SimulatedRun[] runs = [.. Enumerable.Range(1, 8).Select(seed => new SimulatedRun(Drawn(seed, count)))];
            double error = runs.Average(run => run.Score.Ate);

            Assert.InRange(error, 0, previous);
            Assert.InRange(runs.Average(run => run.Nees().Position), 1.5, 4.5);
            Assert.InRange(runs.Average(run => run.Nees().Attitude), 1.5, 4.5);
            previous = error;
        }
    }

    [Fact]
    public void Numeric_Jacobians_give_the_same_trajectory()
    {
        Scenario scenario = Car(10, [new GnssOptions { SpeedSigma = 0.1 }, new WheelOptions(), new OdometryOptions()]);
        SimulatedRun analytic = new(scenario), numeric = new(scenario, new() { NumericJacobians = true });

        double difference = analytic.Estimates.Zip(
            numeric.Estimates, (a, b) => (a.WorldFromBody.Position - b.WorldFromBody.Position).Length).Max();

        Assert.InRange(difference, double.Epsilon, 0.01 * analytic.Score.Ate);
    }

    /// <summary>The truth of kitti00-position is its fixes, whose stamps are 60 ms early for the IMU's clock.</summary>
    [RecordingTheory]
    [InlineData("kitti00-position", 1.6, 0.06)]
    [InlineData("comma-highway", 0.6)]
    [InlineData("tumvi-room1", 0.01)]
    [InlineData("kitti00-lidar", 0.85)]
    public void A_real_recording_is_within_its_limit_from_samples_and_from_deltas(
        string name, double limit, double truthOffset = 0)
    {
        var recording = Recording.Open(Repository.Recording(name));

        double fromSamples = Error(recording, recording.Read(), truthOffset);
        double fromDeltas = Error(recording, VirtualBoard.ViaDevice(recording.Read(), recording.Rig.Imu), truthOffset);

        Assert.InRange(fromSamples, 0, limit);
        Assert.InRange(fromDeltas / fromSamples, 0.85, 1.15);
    }

    [RecordingFact]
    public void One_acceleration_on_a_straight_road_gives_enough_heading_for_an_outage()
    {
        var recording = Recording.Open(Repository.Recording("comma-highway"), new RecordingOptions { Ignore = ["wheel0"] });

        Assert.InRange(Error(recording, recording.Read()), 0, 6);
    }

    private static double Error(Recording recording, IEnumerable<Measurement> measurements, double truthOffset = 0)
    {
        var estimator = new Estimator(recording.Rig);
        List<Estimate> estimates = [];
        estimator.Estimated += estimates.Add;
        foreach (Measurement measurement in measurements)
        {
            estimator.Add(measurement);
        }

        estimator.Finish();
        TimedPose[] truth = [.. TrajectoryFile.Read(recording.TruthPath!).Poses.Select(
            at => at with { TimeNs = at.TimeNs + Nanoseconds.FromSeconds(truthOffset) })];
        TrajectoryScore score = TrajectoryScore.Of(truth, Poses(estimates))!;
        Assert.InRange(score.Coverage, 0.95, 1.05);
        return score.Ate;
    }

    /// <summary>
    /// GNSS, wheels and odometry, or the first of them. What the motion hardly shows, such as the accelerometer's bias and the
    /// wheels' mounting, is drawn with the spread that the estimator expects: NEES means nothing otherwise.
    /// </summary>
    internal static Scenario Drawn(int seed, int sensors)
    {
        var random = new Random(seed);
        double One(double sigma) => (random.NextDouble() - 0.5) * Math.Sqrt(12) * sigma;
        Vector3D Three(double sigma) => new(One(sigma), One(sigma), One(sigma));
        var wheels = new WheelOptions
        {
            Scale = 1 + One(0.03),
            MountingError = new(Rotation.Exp(Three(0.08) with { X = 0 }), Three(0.3))
        };
        AidOptions[] aids =
            [new GnssOptions(), wheels, new OdometryOptions { MountingError = new(Rotation.Exp(Three(0.01)), default) }];
        return Car(25, aids[..sensors]) with
        {
            Seed = seed,
            Heading = seed,
            Imu = new() { InitialBias = new ImuBias(Three(0.2), Three(0.01)) }
        };
    }
}
