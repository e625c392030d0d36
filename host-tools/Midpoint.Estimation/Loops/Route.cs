using System.Runtime.InteropServices;
using Midpoint.Estimation.Loops.Graph;
using Midpoint.Geometry;

namespace Midpoint.Estimation.Loops;

/// <summary>
/// A run's closed visits, and from them the final correction of its trajectory. The map's graph has only places for nodes,
/// which keeps it small but passes each recognition's error on. Here every visit is a node, for one solve at the end, so
/// odometry and loops each count for what they are worth. This is all that grows with time: about 130 bytes a visit.
/// </summary>
internal sealed class Route
{
    /// <summary>Beyond this many, the loops are thinned evenly: many laps of one route make a dense graph.</summary>
    private const int MostLoops = 2000;

    private readonly List<Stop> _stops = [];
    private readonly List<Correction> _corrections = [];

    /// <summary>When each leg, a stretch of unbroken odometry, began after the first.</summary>
    private readonly List<long> _legStarts = [];

    public void Add(Visit visit) => _stops.Add(new Stop(
        visit.TimeNs, visit.Place, _legStarts.Count, visit.WorldFromCamera.Position, visit.WorldFromPlace,
        visit.Approach ?? default, visit.Recognition));

    public void BeginLeg(long timeNs) => _legStarts.Add(timeNs);

    /// <summary>Solves the run, starting from the graph's poses, and moves the graph's places to the result.</summary>
    public void Solve(PoseGraph graph)
    {
        List<YawPose> poses = [.. graph.Poses];
        List<Edge> edges = [];
        List<(Stop Stop, int Node)> kept = [];
        int stride = 1 + _stops.Count(stop => stop.IsLoop) / MostLoops, loops = 0;
        Drift approach = default;
        foreach (Stop stop in _stops)
        {
            approach += stop.Approach;
            bool continues = kept.Count > 0 && kept[^1].Stop.Leg == stop.Leg;
            bool isThinned = stop.IsLoop && loops % stride != 0 && continues;
            loops += stop.IsLoop ? 1 : 0;
            if (isThinned)
            {
                continue;
            }

            int node = stop.IsLoop ? poses.Count : stop.Place;
            if (stop.IsLoop)
            {
                YawPose placeFromStop = stop.WorldFromPlace.Inverse() * stop.WorldFromStop;
                poses.Add(poses[stop.Place] * placeFromStop);
                edges.Add(new Edge(stop.Place, node, placeFromStop, stop.Recognition, stop.Recognition));
            }

            if (continues)
            {
                // One keyframe can both recognise a place and found one, with no drift in between.
                YawPose step = kept[^1].Stop.WorldFromStop.Inverse() * stop.WorldFromStop;
                edges.Add(new Edge(kept[^1].Node, node, step, approach + new Drift(1e-8, 1e-10, 0)));
            }

            kept.Add((stop, node));
            approach = default;
        }

        GraphSolver.Solve(CollectionsMarshal.AsSpan(poses), CollectionsMarshal.AsSpan(edges), graph.Anchors());
        CollectionsMarshal.AsSpan(poses)[..graph.Poses.Count].CopyTo(CollectionsMarshal.AsSpan(graph.Poses));
        _corrections.Clear();
        _corrections.AddRange(kept.Select(at =>
            new Correction(at.Stop.TimeNs, at.Stop.Leg, poses[at.Node] * at.Stop.WorldFromStop.Inverse())));
    }

    /// <summary>The correction at a time and a position in the world; null before a solve.</summary>
    public YawPose? MapFromWorld(long timeNs, Vector3D position)
    {
        if (_corrections.Count == 0)
        {
            return null;
        }

        int leg = _legStarts.FindLastIndex(start => start <= timeNs) + 1;
        int next = ~CollectionsMarshal.AsSpan(_corrections).BinarySearch(new FirstAfter(timeNs));
        Correction before = _corrections[Math.Max(next - 1, 0)], after = _corrections[Math.Min(next, _corrections.Count - 1)];
        if (before.Leg != leg || after.Leg != leg || before.TimeNs == after.TimeNs)
        {
            return (after.Leg == leg ? after : before).MapFromWorld;
        }

        double fraction = (double)(timeNs - before.TimeNs) / (after.TimeNs - before.TimeNs);
        return YawPose.Blend(before.MapFromWorld, after.MapFromWorld, fraction, position);
    }

    /// <summary>A closed visit. Like a place's, its frame is level, at the camera, and turned as the world is.</summary>
    private readonly record struct Stop(
        long TimeNs, int Place, int Leg, Vector3D Camera, YawPose WorldFromPlace, Drift Approach, Drift Recognition)
    {
        public bool IsLoop => Recognition.Position > 0;

        public YawPose WorldFromStop => new(Camera, 0);
    }

    private readonly record struct Correction(long TimeNs, int Leg, YawPose MapFromWorld);

    private readonly record struct FirstAfter(long TimeNs) : IComparable<Correction>
    {
        public int CompareTo(Correction other) => other.TimeNs <= TimeNs ? 1 : -1;
    }
}
