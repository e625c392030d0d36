namespace Midpoint.Sensors;

/// <summary>One image. Cameras that fire together give their images the same time.</summary>
/// <param name="Camera">The index in <see cref="Rig.Cameras"/>.</param>
public sealed record ImageMeasurement(long TimeNs, int Camera, ImageContent Content) : Measurement(TimeNs);

/// <summary>The points tracked in one image; none when the camera saw nothing.</summary>
/// <param name="Camera">The index in <see cref="Rig.Cameras"/>.</param>
public sealed record TrackMeasurement(long TimeNs, int Camera, ReadOnlyMemory<TrackPoint> Points) : Measurement(TimeNs);

/// <summary>Where a tracked point is in one image, in raw (distorted) pixels. One id is one point in all cameras.</summary>
public readonly record struct TrackPoint(long Id, double U, double V);
