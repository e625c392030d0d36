namespace Midpoint.Vision;

/// <summary>The settings of a <see cref="FeatureTracker"/>.</summary>
public sealed record TrackerOptions
{
    /// <summary>The fewest and the most tracks that may be asked for.</summary>
    public const int FewestTracks = 20, MostTracks = 5000;

    /// <summary>How many tracks to keep. They are spread over the image, so a bare scene gives fewer.</summary>
    public int Tracks { get; init; } = 180;
}
