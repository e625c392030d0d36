using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Recordings.Writing;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Calibrating;

/// <summary>An IMU's noise, from the Allan deviation of a log taken at rest.</summary>
public sealed class NoiseCalibration
{
    private const double ShortestLog = 10;

    private const int FewestSamples = 200;

    /// <summary>The changes of angular rate (rad/s) and of specific force (m/s²) that count as motion.</summary>
    private const double MostRateChange = 0.05, MostForceChange = 0.5;

    private readonly NoiseFit _gyroscope, _accelerometer;
    private readonly double _period;

    private NoiseCalibration(Recording recording)
    {
        string origin = recording.Streams[0].Source.Origin;
        IEnumerable<ImuSample> samples = CalibrationInput.Samples(recording);
        (long count, _period) = (samples.LongCount(), recording.Survey.Period);
        Duration = count * _period;
        if (Duration < ShortestLog || count < FewestSamples)
        {
            throw new InputException(origin, null, $"The log has {Duration:F1} s of samples.",
                $"Record at rest for {ShortestLog} s at the least, and for hours to see the random walk.");
        }

        var allan = new AllanDeviation(_period, count);
        foreach (ImuSample sample in AtRest(samples, origin, recording.Survey.FirstNs))
        {
            allan.Add(sample);
        }

        Points = allan.Points;
        if (Points.Any(point => point.Gyroscope == default || point.Accelerometer == default))
        {
            throw new InputException(origin, null, "A sensor's readings never change, so they have no noise to measure.",
                "Log the raw readings with all their digits.");
        }

        (_gyroscope, _accelerometer) = (Fit(point => point.Gyroscope), Fit(point => point.Accelerometer));
        string[] hidden = [.. _gyroscope.ShowsRandomWalk ? [] : (string[])["gyroscope's"], .. _accelerometer.ShowsRandomWalk ? []
            : (string[])["accelerometer's"]];
        Findings = [.. CalibrationInput.Findings(recording),
            .. hidden.Take(1).Select(_ => new Finding("log-too-short", Severity.Warning,
            $"{origin}: {Duration:F0} s is too short to show the {string.Join(" or the ", hidden)} random walk, so an upper "
            + "bound is given. "
            + $"Record for {Math.Max(3, Math.Ceiling(Duration / 1200)):F0} hours or more, at a steady temperature."))];
    }

    /// <summary>The figures for the mean of the three axes' variances.</summary>
    public ImuNoise Noise => new(_gyroscope.Density, _gyroscope.RandomWalk, _accelerometer.Density, _accelerometer.RandomWalk);

    /// <summary>The seconds of data that were used.</summary>
    public double Duration { get; }

    /// <summary>What limits the result, such as a log too short for the random walk.</summary>
    public IReadOnlyList<Finding> Findings { get; }

    /// <summary>The Allan deviation of each axis at the averaging time nearest to 1 s.</summary>
    public (Vector3D Gyroscope, Vector3D Accelerometer) AtOneSecond =>
        Points.MinBy(point => Math.Abs(Math.Log(point.Tau))) is var point
            ? (Root(point.Gyroscope), Root(point.Accelerometer))
            : default;

    internal IReadOnlyList<AllanPoint> Points { get; }

    /// <summary>Measures the noise.</summary>
    /// <exception cref="InputException">The log is faulty, too short, or not at rest.</exception>
    public static NoiseCalibration Of(Recording recording) => new(recording);

    /// <summary>
    /// Writes <c>imu.yaml</c> in Kalibr's form, the curves as <c>allan.csv</c>, and their plot as <c>allan.svg</c>.
    /// </summary>
    /// <param name="input">A file that must not be overwritten.</param>
    public void Write(string folder, string input)
    {
        string Bound(in NoiseFit fit) => fit.ShowsRandomWalk ? "" : "; an upper bound, as the log is too short";
        OutputFiles.Write(folder, input, ("imu.yaml",
            $"""
            # From {Duration:F0} s at rest. Give this file to midpoint with --config, or to Kalibr with --imu.
            accelerometer_noise_density: {_accelerometer.Density:0.000e+00}  # m/s^2/sqrt(Hz)
            accelerometer_random_walk: {_accelerometer.RandomWalk:0.000e+00}  # m/s^3/sqrt(Hz){Bound(_accelerometer)}
            gyroscope_noise_density: {_gyroscope.Density:0.000e+00}  # rad/s/sqrt(Hz)
            gyroscope_random_walk: {_gyroscope.RandomWalk:0.000e+00}  # rad/s^2/sqrt(Hz){Bound(_gyroscope)}
            rostopic: /imu0
            update_rate: {1 / _period:0.0##}

            """),
            ("allan.csv", "tau [s],gx [rad/s],gy [rad/s],gz [rad/s],ax [m/s2],ay [m/s2],az [m/s2]\n"
                + string.Concat(Points.Select(point => $"{point.Tau:G6},{Cells(point.Gyroscope)},{Cells(point.Accelerometer)}\n"))),
            ("allan.svg", AllanPlot.Draw(Points, _gyroscope, _accelerometer)));

        static string Cells(Vector3D variance) => Root(variance) is var (x, y, z) ? $"{x:G5},{y:G5},{z:G5}" : "";
    }

    private static Vector3D Root(Vector3D variance) => new(Math.Sqrt(variance.X), Math.Sqrt(variance.Y), Math.Sqrt(variance.Z));

    /// <summary>Passes the samples on, and refuses them if a tenth of a second's mean leaves the recent mean.</summary>
    private IEnumerable<ImuSample> AtRest(IEnumerable<ImuSample> samples, string origin, long firstNs)
    {
        ImuBias recent = default;
        int count = 0;
        foreach (ImuSample[] block in samples.Chunk(Math.Max(5, (int)(0.1 / _period))))
        {
            ImuBias mean = StillPoses.Mean(block);
            var (force, rate) = (mean.Accelerometer - recent.Accelerometer, mean.Gyroscope - recent.Gyroscope);
            if (count > 0 && (rate.Length > MostRateChange || force.Length > MostForceChange))
            {
                throw new InputException(origin, null, $"The IMU moves at {Nanoseconds.ToSeconds(block[0].TimeNs - firstNs):F1} s.",
                    "Noise is measured at rest: choose a still part with --start and --duration.");
            }

            count = Math.Min(count + 1, 100);
            recent = new ImuBias(recent.Accelerometer + force / count, recent.Gyroscope + rate / count);
            foreach (ImuSample sample in block)
            {
                yield return sample;
            }
        }
    }

    private NoiseFit Fit(Func<AllanPoint, Vector3D> sensor) =>
        NoiseFit.Of(Points.Select(point => (point.Tau, sensor(point).Dot(new Vector3D(1, 1, 1)) / 3)));
}
