using Midpoint.Estimation.Loops.Graph;
using Midpoint.Geometry;
using Midpoint.Vision;

namespace Midpoint.Estimation.Loops;

/// <summary>
/// The places that a camera has seen: each is a keyframe's described landmarks, and a node of a pose graph. A
/// <see cref="LoopCloser"/> fills and extends it, and <see cref="MapFile"/> stores it.
/// </summary>
public sealed class PlaceMap
{
    private readonly List<DescribedView> _views = [];

    /// <summary>How many places it holds.</summary>
    public int Count => _views.Count;

    internal PoseGraph Graph { get; } = new();

    internal DescriptorIndex Index { get; } = new();

    /// <summary>A place's frame is level, with its camera at the origin. The graph's node of the same number places it.</summary>
    internal DescribedView this[int place]
    {
        get => _views[place];
        set => _views[place] = value;
    }

    /// <summary>Every place's landmarks, in the map's frame. A point that several places saw comes once for each.</summary>
    public IEnumerable<Vector3D> Landmarks() => _views.SelectMany((view, place) =>
        view.Features.ToArray().Select(feature => Graph.Poses[place] * (view.Attitude * feature.Position)));

    /// <param name="part">The part of the graph that it belongs to; null to begin a new one.</param>
    internal int Add(Feature[] landmarks, in Rotation attitude, in YawPose mapFromPlace, int? part)
    {
        Index.Add(Count, landmarks);
        _views.Add(new DescribedView(landmarks, landmarks.Length, attitude));
        return Graph.AddNode(mapFromPlace, part);
    }
}
