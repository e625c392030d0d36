using Midpoint.Recordings.Configuration;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Streams;

/// <summary>A measurement and its line, or its number among a topic's messages.</summary>
internal readonly record struct Reading(Measurement Measurement, long Line)
{
    public long TimeNs => Measurement.TimeNs;
}

/// <summary>One sensor's data, wherever they are kept.</summary>
/// <param name="Origin">The file or topic, for messages.</param>
/// <param name="Read">
/// A fresh pass over the readings in the order stored, given the sensor's index among the cameras or the aids.
/// </param>
internal sealed record SensorSource(SensorSettings Settings, string Origin, Func<int, IEnumerable<Reading>> Read)
{
    public string Name => Settings.Name;

    public SensorKind Kind => Settings.Kind;

    /// <summary>What <see cref="Reading.Line"/> counts.</summary>
    public string Item { get; init; } = "line";

    /// <summary>Whether the readings are a board's deltas, which it has stamped and corrected itself.</summary>
    public bool HoldsDeltas { get; init; }

    /// <summary>For an IMU, the value of <c>columns</c> that exchanges its two sensors.</summary>
    public string SwappedColumns { get; init; } = "time,ax,ay,az,gx,gy,gz";

    /// <summary>Whether a fault of this sensor leaves it out with a warning, in place of stopping the run.</summary>
    public bool IsDispensable { get; init; }

    /// <summary>The same source with each measurement changed.</summary>
    public SensorSource Select(Func<Measurement, Measurement> change) =>
        this with { Read = sensor => Read(sensor).Select(reading => reading with { Measurement = change(reading.Measurement) }) };
}
