using Midpoint.Geometry.Inertial;
using Midpoint.Optimization;

namespace Midpoint.Estimation.Window;

/// <summary>
/// Learns how much noisier than its bench figures the IMU is on this vehicle. Vibration gives a first guess at once: most
/// of it integrates to nothing, but some aliases into noise, and some is rectified into a bias that wanders. The residuals
/// of IMU factors then scale that guess. The result never goes below the bench figures.
/// </summary>
internal sealed class ImuNoiseLearner
{
    /// <summary>The shares of the vibration's density that are taken to be noise.</summary>
    private const double GyroscopeShare = 0.05, AccelerometerShare = 0.15;

    /// <summary>
    /// The accelerometer's random walk for each unit of density, per second: of vibration, and of noise found beyond the
    /// guess.
    /// </summary>
    private const double WalkOfVibration = 1, WalkOfExcess = 0.4;

    /// <summary>With a camera, the scales start a little high: too much noise costs less than too little.</summary>
    private const double FirstGyroscope = 1.3, FirstAccelerometer = 1.7;

    private const double FirstGyroscopeWithoutCamera = 3, FirstAccelerometerWithoutCamera = 10;

    /// <summary>In degrees of freedom: what the first scales are worth, and how much evidence is remembered.</summary>
    private const double Trust = 4, Memory = 60;

    private const double MostScale = 100;

    private readonly ImuNoise _bench;
    private readonly VibrationMeter? _vibration;
    private readonly bool _wanders;
    private VarianceEstimate _gyroscope, _accelerometer;
    private double _gyroscopeScale, _accelerometerScale;
    private ImuNoise _guess;

    /// <param name="hasCamera">
    /// Without one the residuals teach slowly, so the scales start much higher; and the bias keeps its stated walk, since
    /// through an outage of the other sensors only gravity holds the tilt.
    /// </param>
    public ImuNoiseLearner(InertialHistory inertial, ImuNoise bench, bool adapts, bool hasCamera)
    {
        (_bench, _guess, _vibration) = (bench, bench, adapts ? new VibrationMeter(inertial) : null);
        (_gyroscopeScale, _accelerometerScale) = !adapts ? (1, 1)
            : hasCamera ? (FirstGyroscope, FirstAccelerometer)
            : (FirstGyroscopeWithoutCamera, FirstAccelerometerWithoutCamera);
        _wanders = hasCamera;
        _gyroscope = new VarianceEstimate(_gyroscopeScale, Trust, Memory);
        _accelerometer = new VarianceEstimate(_accelerometerScale, Trust, Memory);
    }

    public ImuNoise Noise => _guess with
    {
        GyroscopeNoiseDensity = _guess.GyroscopeNoiseDensity * _gyroscopeScale,
        AccelerometerNoiseDensity = _guess.AccelerometerNoiseDensity * _accelerometerScale,
        AccelerometerRandomWalk = double.Hypot(
            _guess.AccelerometerRandomWalk,
            _wanders ? WalkOfExcess * _guess.AccelerometerNoiseDensity * Math.Max(_accelerometerScale - FirstAccelerometer, 0) : 0),
    };

    /// <summary>
    /// How many times the learnt noise is the most that the samples show, vibration included, for the worse sensor. Far above
    /// one, it is no noise but something that the model lacks.
    /// </summary>
    public double Excess => _vibration is null ? 1 : Math.Max(
        Noise.GyroscopeNoiseDensity / Math.Max(_bench.GyroscopeNoiseDensity, Math.Sqrt(_vibration.GyroscopePower)),
        Noise.AccelerometerNoiseDensity / Math.Max(_bench.AccelerometerNoiseDensity, Math.Sqrt(_vibration.AccelerometerPower)));

    /// <summary>The learnt noise over the guess from the bench figures and the vibration.</summary>
    public (double Gyroscope, double Accelerometer) Scales => (_gyroscopeScale, _accelerometerScale);

    /// <summary>Whether the residuals by now outweigh the first scales.</summary>
    public bool HasLearnt => _gyroscope.Evidence > 5 * Trust && _accelerometer.Evidence > 5 * Trust;

    /// <summary>Follows the vibration up to a time.</summary>
    public void Advance(long timeNs)
    {
        if (_vibration is not null)
        {
            _vibration.Advance(timeNs);
            double turning = BeyondBench(_vibration.GyroscopePower, _bench.GyroscopeNoiseDensity);
            double shaking = BeyondBench(_vibration.AccelerometerPower, _bench.AccelerometerNoiseDensity);
            _guess = new ImuNoise(
                double.Hypot(_bench.GyroscopeNoiseDensity, GyroscopeShare * turning),
                _bench.GyroscopeRandomWalk,
                double.Hypot(_bench.AccelerometerNoiseDensity, AccelerometerShare * shaking),
                double.Hypot(_bench.AccelerometerRandomWalk, _wanders ? WalkOfVibration * shaking : 0));
        }
    }

    /// <summary>Learns from a factor of the last solve. Each factor should be given once, as late as possible.</summary>
    public void Learn(ImuFactor factor, Posterior posterior)
    {
        if (_vibration is null)
        {
            return;
        }

        var (turning, moving, _, _) = ImuFit.Of(factor, posterior);
        double gyroscope = factor.Noise.GyroscopeNoiseDensity / _guess.GyroscopeNoiseDensity;
        double accelerometer = factor.Noise.AccelerometerNoiseDensity / _guess.AccelerometerNoiseDensity;
        _gyroscopeScale = Math.Clamp(_gyroscope.Add(gyroscope, turning), 1, MostScale);
        _accelerometerScale = Math.Clamp(_accelerometer.Add(accelerometer, moving), 1, MostScale);
    }

    /// <summary>The density beyond what the stated noise explains, with room for the scatter of the measurement.</summary>
    private static double BeyondBench(double power, double bench) => Math.Sqrt(Math.Max(power - 2 * bench * bench, 0));
}
