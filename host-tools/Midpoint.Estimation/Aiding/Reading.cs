using Midpoint.Sensors;

namespace Midpoint.Estimation.Aiding;

/// <summary>A buffered measurement of a <see cref="PointSensor"/>.</summary>
public sealed class Reading
{
    internal Reading(long timeNs, AidingMeasurement measurement) => (TimeNs, Measurement) = (timeNs, measurement);

    /// <summary>In the IMU's clock.</summary>
    public long TimeNs { get; }

    /// <summary>The measurement as it came.</summary>
    public AidingMeasurement Measurement { get; }

    /// <summary>For an <see cref="AnchoredSensor"/>, where the reading puts it.</summary>
    public Fix Fix { get; internal set; }

    /// <summary>Whether it is the first, or the first after some that are missing.</summary>
    internal bool EndsOutage { get; set; }

    /// <summary>What the present window made of each of its factors, in the order in which they are offered.</summary>
    internal List<Verdict> Verdicts { get; } = [];
}
