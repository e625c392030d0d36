using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;

namespace Midpoint.Simulation;

/// <summary>A simulated IMU.</summary>
public sealed record ImuOptions
{
    /// <summary>Samples a second.</summary>
    public double RateHz { get; init; } = 200;

    /// <summary>The white noise and bias walk, as the rig states them.</summary>
    public ImuNoise Noise { get; init; } = new(1.7e-4, 2e-5, 2e-3, 1e-3);

    /// <summary>The true noise and bias walk as a multiple of <see cref="Noise"/>; 0 gives exact samples.</summary>
    public double NoiseScale { get; init; } = 1;

    /// <summary>The bias at the start; null draws 0.05 m/s² and 0.01 rad/s an axis (standard deviations) from the seed.</summary>
    public ImuBias? InitialBias { get; init; }

    /// <summary>The true gain, which the rig does not state: rate = gain × reading − bias.</summary>
    public Matrix3D GyroscopeGain { get; init; } = Matrix3D.Identity;

    /// <summary>Likewise for the specific force.</summary>
    public Matrix3D AccelerometerGain { get; init; } = Matrix3D.Identity;

    /// <summary>
    /// Vibration that the rig does not state, as a multiple of the white noise's RMS. Half of its power is a tone and half is
    /// white, and it dies away at rest.
    /// </summary>
    public double Vibration { get; init; }

    /// <summary>When samples are missing.</summary>
    public IReadOnlyList<Interval> Gaps { get; init; } = [];

    /// <summary>Where an accelerometer axis clips, in m/s².</summary>
    public double? AccelerometerRange { get; init; }

    /// <summary>Where a gyroscope axis clips, in rad/s.</summary>
    public double? GyroscopeRange { get; init; }
}
