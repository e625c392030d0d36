using Midpoint.Estimation.Loops.Graph;
using Midpoint.Geometry;

namespace Midpoint.Estimation.Loops;

/// <summary>
/// A keyframe at a place, which it either founded or recognised, while the window still refines it. "World" is the
/// estimator's own, drifting frame.
/// </summary>
internal sealed class Visit
{
    /// <summary>The share of a recognition's variance that does not cancel between the edges before and after it.</summary>
    private const double LastingShare = 0.05;

    public required long TimeNs { get; init; }

    public required int Place { get; init; }

    public required Pose WorldFromCamera { get; set; }

    /// <summary>What recognition measured; null for the visit that founded the place.</summary>
    public Pose? PlaceFromCamera { get; set; }

    /// <summary>The uncertainty of <see cref="PlaceFromCamera"/>.</summary>
    public Drift Recognition { get; init; }

    /// <summary>The drift since the visit before; null when the estimator started anew in between.</summary>
    public Drift? Approach { get; init; }

    /// <summary>Whether no solve of the graph has seen it.</summary>
    public bool IsNew { get; set; } = true;

    public YawPose WorldFromPlace => Locate(WorldFromCamera, PlaceFromCamera);

    /// <summary>Where a place lies in the world. What little tilt the two frames differ by is dropped about the camera.</summary>
    public static YawPose Locate(in Pose worldFromCamera, Pose? placeFromCamera) => placeFromCamera is { } seen
        ? YawPose.Taking(seen.Position, worldFromCamera.Position, (worldFromCamera.Rotation * seen.Rotation.Inverse()).Yaw)
        : new YawPose(worldFromCamera.Position, 0);

    /// <summary>The edge from the place of the visit before, by way of the two keyframes.</summary>
    public Edge? EdgeFrom(Visit? previous)
    {
        if (previous is null || previous.Place == Place || Approach is not { } approach)
        {
            return null;
        }

        Drift scatter = previous.Recognition + Recognition;
        YawPose measured = previous.WorldFromPlace.Inverse() * WorldFromPlace;
        return new Edge(previous.Place, Place, measured, approach + scatter * LastingShare, scatter) { IsNew = IsNew };
    }
}
