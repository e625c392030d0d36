using Midpoint.Vision;

namespace Midpoint.Estimation.Pipeline;

/// <summary>The settings of a <see cref="MeasurementPipeline"/>.</summary>
public sealed record PipelineOptions
{
    /// <summary>How many threads work, the caller's included. The output does not depend on it.</summary>
    public int Threads { get; init; } = 1;

    /// <summary>The tracker's settings.</summary>
    public TrackerOptions Tracker { get; init; } = new();

    /// <summary>Times decoding and tracking for <see cref="TrackedFrame"/>; without it they are given as zero.</summary>
    public TimeProvider? Clock { get; init; }
}
