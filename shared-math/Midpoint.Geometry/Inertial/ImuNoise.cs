namespace Midpoint.Geometry.Inertial;

/// <summary>The IMU's noise as continuous densities, as Kalibr gives them; equal on the three axes.</summary>
/// <param name="GyroscopeNoiseDensity">In rad/s/√Hz.</param>
/// <param name="GyroscopeRandomWalk">In rad/s²/√Hz.</param>
/// <param name="AccelerometerNoiseDensity">In m/s²/√Hz.</param>
/// <param name="AccelerometerRandomWalk">In m/s³/√Hz.</param>
public readonly record struct ImuNoise(
    double GyroscopeNoiseDensity, double GyroscopeRandomWalk, double AccelerometerNoiseDensity, double AccelerometerRandomWalk);
