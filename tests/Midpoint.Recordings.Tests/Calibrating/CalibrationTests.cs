using System.Xml.Linq;
using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Recordings.Calibrating;
using Midpoint.Recordings.Writing;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Recordings.Tests.Calibrating;

public sealed class CalibrationTests : IDisposable
{
    private static readonly ImuCorrection Truth = new(
        new Matrix3D(new(1.02, 0.01, -0.008), new(-0.012, 0.985, 0.005), new(0.004, 0.009, 1.01)),
        new Matrix3D(new(0.98, 0, 0), new(0.006, 1.015, 0), new(-0.01, 0.008, 1.03)),
        new ImuBias(new(0.4, -0.2, -1.1), new(-0.05, 0.02, 0.01)));

    private readonly ScratchFolder _folder = new();

    [Fact]
    public void The_streaming_variance_is_the_textbook_one()
    {
        ImuSample[] samples = [.. AtRest(30, 100).Select(imu => imu.Sample)];
        var allan = new AllanDeviation(0.01, samples.Length);
        Array.ForEach(samples, sample => allan.Add(sample));

        Assert.All(allan.Points.Where(point => point.Tau <= 1), point =>
        {
            int size = (int)Math.Round(point.Tau * 100);
            double[] means = [.. Enumerable.Range(0, samples.Length - size + 1)
                .Select(i => samples.Skip(i).Take(size).Average(sample => sample.Accelerometer.Z))];
            Assert.Equal(1, means.Zip(means.Skip(size), (a, b) => (b - a) * (b - a) / 2).Average() / point.Accelerometer.Z, 6);
        });
    }

    [Fact]
    public void A_long_log_gives_all_four_figures_within_five_percent()
    {
        const double Rate = 5, Hours = 6;
        var allan = new AllanDeviation(1 / Rate, (long)(Hours * 3600 * Rate));
        foreach (ImuMeasurement imu in AtRest(Hours * 3600, Rate))
        {
            allan.Add(imu.Sample);
        }

        NoiseFit Fit(Func<AllanPoint, Vector3D> sensor) =>
            NoiseFit.Of(allan.Points.Select(point => (point.Tau, sensor(point).Dot(new(1, 1, 1)) / 3)));
        var (gyroscope, accelerometer, truth) =
            (Fit(point => point.Gyroscope), Fit(point => point.Accelerometer), new ImuOptions().Noise);
        Assert.All(
            [gyroscope.Density / truth.GyroscopeNoiseDensity, gyroscope.RandomWalk / truth.GyroscopeRandomWalk,
                accelerometer.Density / truth.AccelerometerNoiseDensity, accelerometer.RandomWalk / truth.AccelerometerRandomWalk],
            ratio => Assert.Equal(1, ratio, 0.05));
        Assert.True(gyroscope.ShowsRandomWalk && accelerometer.ShowsRandomWalk);
    }

    [Fact]
    public void A_short_log_gives_the_densities_and_says_that_the_walk_is_a_bound()
    {
        var result = NoiseCalibration.Of(Recording.Open(Write(AtRest(180, 100))));
        result.Write(_folder["out"], _folder.Path);
        ImuNoise truth = new ImuOptions().Noise,
            read = Settings.Load([_folder["out/imu.yaml"]], null).ToRig(new(default), []).Imu.Noise;

        Assert.Equal(1, read.GyroscopeNoiseDensity / truth.GyroscopeNoiseDensity, 0.05);
        Assert.Equal(1, read.AccelerometerNoiseDensity / truth.AccelerometerNoiseDensity, 0.05);
        Assert.InRange(read.GyroscopeRandomWalk / truth.GyroscopeRandomWalk, 0.8, 3);
        Assert.Equal("log-too-short", Assert.Single(result.Findings).Code);
        Assert.Equal(8, XDocument.Load(_folder["out/allan.svg"]).Descendants()
            .Count(element => element.Name.LocalName == "polyline"));
        Made.Refused(() => { result.Write(_folder["out"], _folder["out/allan.csv"]); return result; }, "overwrite");
    }

    [Fact]
    public void Noise_is_not_measured_in_motion() =>
        Made.Refused(() => NoiseCalibration.Of(Recording.Open(Write(Poses(4)))), "moves at 3.");

    [Fact]
    public void Still_poses_give_bias_scale_and_misalignment_in_a_file_that_is_applied()
    {
        string path = Write(Poses(24));
        var result = PoseCalibration.Of(Recording.Open(path));
        result.Write(_folder.Path, path);
        ImuCorrection found = CalibrationFile.ReadImuCorrection(_folder[PoseCalibration.FileName]);

        Assert.Equal((24, 0), (result.PoseCount, result.Findings.Count));
        Assert.InRange((found.AccelerometerMatrix - Truth.AccelerometerMatrix).Norm, 0, 1e-3);
        Assert.InRange((found.GyroscopeMatrix - Truth.GyroscopeMatrix).Norm, 0, 2e-3);
        Assert.InRange((found.Bias.Accelerometer - Truth.Bias.Accelerometer).Length, 0, 5e-3);
        Assert.InRange((found.Bias.Gyroscope - Truth.Bias.Gyroscope).Length, 0, 2e-4);

        var corrected = Recording.Open(
            path, new RecordingOptions { Settings = Settings.Load([_folder[PoseCalibration.FileName]], null) });
        Assert.Equal(9.81, corrected.Read().Average(imu => ((ImuMeasurement)imu).Sample.Accelerometer.Length), 0.002);
        Made.Refused(() => PoseCalibration.Of(corrected), "uncorrected");
    }

    [Fact]
    public void Too_few_poses_are_refused() =>
        Made.Refused(() => PoseCalibration.Of(Recording.Open(Write(Poses(4)))), "4 different still poses");

    public void Dispose() => _folder.Dispose();

    private static IEnumerable<ImuMeasurement> AtRest(double duration, double rateHz) => new Simulator(
        new Scenario
        {
            Duration = duration,
            Rests = [new(0, duration + 1)],
            Camera = null,
            Imu = new ImuOptions { RateHz = rateHz }
        }).Measurements().Cast<ImuMeasurement>();

    /// <summary>
    /// Three seconds of rest, then a turn of two about a random axis, again and again, read by a miscalibrated IMU.
    /// </summary>
    private static IEnumerable<ImuMeasurement> Poses(int count)
    {
        var random = new Random(5);
        Vector3D Draw(double size) =>
            new Vector3D(random.NextDouble() - 0.5, random.NextDouble() - 0.5, random.NextDouble() - 0.5) * size;
        Rotation start = Rotation.Identity;
        for (int pose = 0; pose < count; pose++)
        {
            Vector3D turn = Draw(1).Normalized() * 1.8;
            for (int i = 0; i < 500; i++)
            {
                double phase = Math.Max(0, i - 300) * Math.Tau / 200;
                Vector3D rate = turn * ((1 - Math.Cos(phase)) / 2);
                Vector3D force = (start * Rotation.Exp(turn * ((phase - Math.Sin(phase)) / Math.Tau)))
                    .Inverse() * new Vector3D(0, 0, 9.81);
                yield return new ImuMeasurement(new ImuSample((pose * 500 + i) * 10_000_000L,
                    Truth.GyroscopeMatrix.Inverse() * rate + Truth.Bias.Gyroscope + Draw(0.006),
                    Truth.AccelerometerMatrix.Inverse() * force + Truth.Bias.Accelerometer + Draw(0.1)));
            }

            start *= Rotation.Exp(turn);
        }
    }

    private string Write(IEnumerable<ImuMeasurement> samples)
    {
        using var writer = new RecordingWriter(_folder.Path, new Rig(new ImuCalibration(new ImuOptions().Noise)));
        samples.ToList().ForEach(writer.Write);
        return _folder.Path;
    }
}
