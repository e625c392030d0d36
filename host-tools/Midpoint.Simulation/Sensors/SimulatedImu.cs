using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Sensors;
using Midpoint.Simulation.Motions;

namespace Midpoint.Simulation.Sensors;

/// <summary>The true rates, plus a walking bias, white noise and vibration, seen through the gains, and clipped.</summary>
internal sealed class SimulatedImu
{
    private const double WalkRateHz = 20;

    /// <summary>Of the first biases, in m/s² and rad/s.</summary>
    private const double AccelerometerBiasSigma = 0.05, GyroscopeBiasSigma = 0.01;

    /// <summary>The frequency of the vibration's tone, as a share of the sample rate.</summary>
    private const double ToneShareOfRate = 0.3;

    private readonly Scenario _scenario;
    private readonly Trajectory _trajectory;
    private readonly ImuBias[] _walk;

    public SimulatedImu(Scenario scenario, Trajectory trajectory)
    {
        (_scenario, _trajectory) = (scenario, trajectory);
        ImuOptions options = scenario.Imu;
        Stated = new(options.Noise)
        {
            RateHz = options.RateHz,
            AccelerometerRange = options.AccelerometerRange,
            GyroscopeRange = options.GyroscopeRange,
        };

        var noise = new NoiseSource(scenario.Seed, "bias");
        double scale = options.NoiseScale / Math.Sqrt(WalkRateHz);
        _walk = new ImuBias[(int)(scenario.Duration * WalkRateHz) + 2];
        _walk[0] =
            options.InitialBias ?? new(noise.GaussianVector(AccelerometerBiasSigma), noise.GaussianVector(GyroscopeBiasSigma));
        for (int index = 1; index < _walk.Length; index++)
        {
            _walk[index] = new(
                _walk[index - 1].Accelerometer + noise.GaussianVector(options.Noise.AccelerometerRandomWalk * scale),
                _walk[index - 1].Gyroscope + noise.GaussianVector(options.Noise.GyroscopeRandomWalk * scale));
        }
    }

    public ImuCalibration Stated { get; }

    public ImuCalibration Actual =>
        Stated with { GyroscopeGain = _scenario.Imu.GyroscopeGain, AccelerometerGain = _scenario.Imu.AccelerometerGain };

    public ImuBias BiasAt(double time)
    {
        double place = Math.Clamp(time * WalkRateHz, 0, _walk.Length - 1);
        int index = Math.Min((int)place, _walk.Length - 2);
        return new(
            Vector3D.Interpolate(_walk[index].Accelerometer, _walk[index + 1].Accelerometer, place - index),
            Vector3D.Interpolate(_walk[index].Gyroscope, _walk[index + 1].Gyroscope, place - index));
    }

    public IEnumerable<Measurement> Measurements()
    {
        ImuOptions options = _scenario.Imu;
        var noise = new NoiseSource(_scenario.Seed, "imu");
        var ones = new Vector3D(1, 1, 1);
        double toneRate = Math.Tau * ToneShareOfRate * options.RateHz, perSample = Math.Sqrt(options.RateHz);
        Wobble gyroscopeTone = new(noise, (ones, toneRate)), accelerometerTone = new(noise, (ones, toneRate));
        Matrix3D rateToReading = options.GyroscopeGain.Inverse(), forceToReading = options.AccelerometerGain.Inverse();
        foreach (var (time, timeNs) in Schedule.Ticks(_scenario, options.RateHz, phase: 0, options.Gaps))
        {
            TrueState truth = _trajectory.At(time);
            ImuBias bias = BiasAt(time);
            double vibration = options.Vibration * _trajectory.Pace(time);
            double white = Math.Sqrt(options.NoiseScale * options.NoiseScale + vibration * vibration / 2);
            Vector3D Error(Wobble tone, double density) =>
                (noise.GaussianVector(white) + tone.At(time) * vibration) * (density * perSample);

            Vector3D gyroscope = truth.AngularVelocity + bias.Gyroscope + Error(gyroscopeTone, options.Noise.GyroscopeNoiseDensity);
            Vector3D accelerometer =
                truth.SpecificForce + bias.Accelerometer + Error(accelerometerTone, options.Noise.AccelerometerNoiseDensity);
            yield return new ImuMeasurement(new(
                timeNs, Clip(rateToReading * gyroscope, options.GyroscopeRange),
                Clip(forceToReading * accelerometer, options.AccelerometerRange)));
        }
    }

    private static Vector3D Clip(Vector3D reading, double? range) => range is double limit
        ? new(Math.Clamp(reading.X, -limit, limit), Math.Clamp(reading.Y, -limit, limit), Math.Clamp(reading.Z, -limit, limit))
        : reading;
}
