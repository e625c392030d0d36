using Midpoint.Sensors;

namespace Midpoint.Estimation.Aiding;

/// <summary>A rig's aiding sensors, bound to one window.</summary>
internal sealed class SensorSet
{
    public SensorSet(Rig rig, SlidingWindow window, EstimatorOptions options)
    {
        Gate = new FactorGate(window, options.AdaptNoise);
        All = [.. rig.Aids.Select<AidingCalibration, AidingSensor>((aid, index) => aid.Kind switch
        {
            AidingKind.Wheel => new WheelSensor(index, aid, window, Gate, options.NoSideslip),
            AidingKind.Odometry => new OdometrySensor(index, aid, window, Gate),
            _ => new FixSensor(index, aid, window, Gate),
        })];
        Absolute = [.. All.OfType<FixSensor>()];
        Relative = [.. All.Except(Absolute)];
    }

    public FactorGate Gate { get; }

    /// <summary>In the order of <see cref="Rig.Aids"/>.</summary>
    public AidingSensor[] All { get; }

    public FixSensor[] Absolute { get; }

    public AidingSensor[] Relative { get; }

    /// <summary>The sensor in whose frame the window is, if any.</summary>
    public FixSensor? Reference => Array.Find(Absolute, static sensor => sensor.DefinesWorld);
}
