using Midpoint.Sensors;

namespace Midpoint.Estimation.Aiding;

/// <summary>What an <see cref="AidingSensor"/> is given when it is made, and passes on to its base class.</summary>
public sealed class SensorContext
{
    internal SensorContext(
        int index, AidingCalibration calibration, SensorClock clock, SlidingWindow window, FactorGate gate,
        IReadOnlyList<AidingSensor> peers) =>
        (Index, Calibration, Clock, Window, Gate, Peers) = (index, calibration, clock, window, gate, peers);

    /// <summary>The sensor's entry in <see cref="Rig.Aids"/>.</summary>
    public AidingCalibration Calibration { get; }

    internal int Index { get; }

    /// <summary>Whether the window only tries out starts, and so has no estimate to judge readings by.</summary>
    internal bool IsTrial { get; init; }

    internal SensorClock Clock { get; }

    internal SlidingWindow Window { get; }

    internal FactorGate Gate { get; }

    /// <summary>All sensors of the same window, once they have been made.</summary>
    internal IReadOnlyList<AidingSensor> Peers { get; }
}
