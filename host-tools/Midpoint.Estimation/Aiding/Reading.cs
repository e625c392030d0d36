using Midpoint.Sensors;

namespace Midpoint.Estimation.Aiding;

/// <summary>A buffered measurement of a <see cref="PointSensor"/>.</summary>
public sealed class Reading
{
    private readonly SensorClock _clock;

    internal Reading(long statedNs, SensorClock clock, AidingMeasurement measurement) =>
        (StatedNs, _clock, Measurement) = (statedNs, clock, measurement);

    /// <summary>In the IMU's clock, by the time offset as now estimated.</summary>
    public long TimeNs => StatedNs + _clock.ShiftNs;

    /// <summary>The measurement as it came.</summary>
    public AidingMeasurement Measurement { get; }

    /// <summary>For an <see cref="AnchoredSensor"/>, where the reading puts it.</summary>
    public Fix Fix { get; internal set; }

    /// <summary>Its time by the stated offset, which never changes.</summary>
    internal long StatedNs { get; }

    /// <summary>For how long its fix has been repeated; nil for a new one.</summary>
    internal long AgeNs { get; set; }

    /// <summary>When its fix first came, by the stated offset.</summary>
    internal long OriginalNs => StatedNs - AgeNs;

    /// <summary>For a repeat: how far apart the last new fixes were. Coarse coordinates change by no less.</summary>
    internal double UsualStep { get; set; }

    /// <summary>What the present window made of its being new or a repeat; null until it has been taken.</summary>
    internal FixWorth? Worth { get; set; }

    /// <summary>Whether it is the first, or the first after some that are missing.</summary>
    internal bool EndsOutage { get; set; }

    /// <summary>What the present window made of each of its factors, in the order in which they are offered.</summary>
    internal List<Verdict> Verdicts { get; } = [];
}
