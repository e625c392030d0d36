using Midpoint.Geometry.Inertial;
using Midpoint.Optimization;

namespace Midpoint.Estimation;

/// <summary>
/// Learns how much noisier than its bench figures the IMU is on this vehicle, from the residuals of IMU factors that are
/// about to leave the window. It never goes below those figures.
/// </summary>
internal sealed class ImuNoiseLearner
{
    private static readonly double FirstGyroscope = Tune.Get("G0", 3), FirstAccelerometer = Tune.Get("A0", 10), Trust = Tune.Get("TRUST", 4), Memory = Tune.Get("MEM", 60);
    private static readonly double WalkG = Tune.Get("WG", 1), WalkA = Tune.Get("WA", 1);
    private const double MostInflation = 100, MostSurprise = 25;

    private readonly ImuNoise _bench;
    private readonly bool _adapts;
    private VarianceEstimate _gyroscope, _accelerometer;

    public ImuNoiseLearner(ImuNoise bench, bool adapts)
    {
        (_bench, _adapts) = (bench, adapts);
        Noise = !adapts ? bench : bench with
        {
            GyroscopeNoiseDensity = bench.GyroscopeNoiseDensity * FirstGyroscope,
            AccelerometerNoiseDensity = bench.AccelerometerNoiseDensity * FirstAccelerometer,
            GyroscopeRandomWalk = bench.GyroscopeRandomWalk * WalkG,
            AccelerometerRandomWalk = bench.AccelerometerRandomWalk * WalkA,
        };
        _gyroscope = new VarianceEstimate(Noise.GyroscopeNoiseDensity, Trust, Memory);
        _accelerometer = new VarianceEstimate(Noise.AccelerometerNoiseDensity, Trust, Memory);
    }

    public ImuNoise Noise { get; private set; }

    public void Learn(ImuFactor factor, Posterior posterior)
    {
        if (!_adapts)
        {
            return;
        }

        Span<double> residual = stackalloc double[ImuDelta.Size], explained = stackalloc double[ImuDelta.Size * ImuDelta.Size];
        posterior.Predict(factor, residual, explained);
        ResidualShare turning = default, moving = default;
        for (int row = 0; row < 9; row++)
        {
            double redundancy = Math.Max(1 - explained[row * (ImuDelta.Size + 1)], 0);
            ref ResidualShare share = ref row / 3 == 1 ? ref turning : ref moving;
            share += new ResidualShare(Math.Min(residual[row] * residual[row], MostSurprise * redundancy), redundancy);
        }

        Noise = Noise with
        {
            GyroscopeNoiseDensity = Bounded(_gyroscope.Add(factor.Noise.GyroscopeNoiseDensity, turning), _bench.GyroscopeNoiseDensity),
            AccelerometerNoiseDensity =
                Bounded(_accelerometer.Add(factor.Noise.AccelerometerNoiseDensity, moving), _bench.AccelerometerNoiseDensity),
        };
    }

    private static double Bounded(double learnt, double bench) => Math.Clamp(learnt, bench, MostInflation * bench);
}
