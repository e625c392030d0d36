using Midpoint.Geometry;

namespace Midpoint.Estimation;

/// <summary>A landmark of well determined depth, as the first camera saw it in one keyframe.</summary>
/// <param name="TrackId">The id of its track.</param>
/// <param name="U">The raw pixel column.</param>
/// <param name="V">The raw pixel row.</param>
/// <param name="Position">In the world frame.</param>
public readonly record struct LandmarkView(long TrackId, double U, double V, Vector3D Position);

/// <summary>A keyframe of the window and what it sees. The memory is reused: copy what you keep.</summary>
/// <param name="TimeNs">The time of its <see cref="Estimate"/>.</param>
/// <param name="CameraTimeNs">The stamp that its image came with.</param>
public readonly record struct KeyframeView(
    long TimeNs, long CameraTimeNs, Pose WorldFromBody, Pose BodyFromCamera, ReadOnlyMemory<LandmarkView> Landmarks);
