using System.Runtime.InteropServices;

namespace Midpoint.Estimation.Loops.Graph;

/// <summary>
/// The poses of places and the edges between them. Two places have at most one edge, so travelling a known route again adds
/// nothing. Places that no edge joins yet are in different parts, each with its own frame, and named by its first node.
/// </summary>
internal sealed class PoseGraph
{
    /// <summary>Repeated measurements share the errors of their landmarks, so their mean is never much better than one.</summary>
    private const double MostAveraged = 3;

    /// <summary>The chi-square beyond which two measurements of one edge cannot both be right.</summary>
    private const double Contradiction = 40;

    /// <summary>For each node, the indices of its edges.</summary>
    private readonly List<List<int>> _incident = [];
    private readonly PriorityQueue<int, double> _frontier = new();
    private Drift[] _drifts = [];

    public List<YawPose> Poses { get; } = [];

    public List<int> Parts { get; } = [];

    public List<Edge> Edges { get; } = [];

    /// <summary>How many nodes, from the first, no solve moves: a loaded map keeps its frame and its shape.</summary>
    public int Held { get; set; }

    /// <param name="part">Null to begin a new part.</param>
    public int AddNode(in YawPose pose, int? part)
    {
        Parts.Add(part ?? Poses.Count);
        Poses.Add(pose);
        _incident.Add([]);
        return Poses.Count - 1;
    }

    /// <summary>Adds an edge, or averages it into the one between the same nodes.</summary>
    public void Add(Edge edge)
    {
        foreach (int index in _incident[edge.From])
        {
            Edge known = Edges[index];
            if (known.From == edge.To || known.To == edge.To)
            {
                Edges[index] = Math.Max(edge.From, edge.To) < Held
                    ? known
                    : Fuse(known, known.From == edge.From ? edge : edge.Reversed());
                return;
            }
        }

        _incident[edge.From].Add(Edges.Count);
        _incident[edge.To].Add(Edges.Count);
        Edges.Add(edge);
    }

    /// <summary>Makes two parts one, in the frame of the older.</summary>
    public void Merge(int part, int other, in YawPose otherFromPart)
    {
        (int kept, int moved, YawPose keptFromMoved) = other < part
            ? (other, part, otherFromPart)
            : (part, other, otherFromPart.Inverse());
        for (int node = moved; node < Poses.Count; node++)
        {
            if (Parts[node] == moved)
            {
                (Parts[node], Poses[node]) = (kept, keptFromMoved * Poses[node]);
            }
        }
    }

    /// <summary>The least drift from a node to each other, by Dijkstra's method. Valid until the next call.</summary>
    /// <param name="extra">A few edges that are not in the graph yet.</param>
    public ReadOnlySpan<Drift> DriftsFrom(int start, ReadOnlySpan<Edge> extra)
    {
        _drifts = _drifts.Length < Poses.Count ? new Drift[2 * Poses.Count] : _drifts;
        Array.Fill(_drifts, Drift.Unknown);
        _drifts[start] = default;
        _frontier.Enqueue(start, 0);
        while (_frontier.TryDequeue(out int node, out double variance))
        {
            if (variance > _drifts[node].Position)
            {
                continue;
            }

            foreach (int index in _incident[node])
            {
                Relax(node, CollectionsMarshal.AsSpan(Edges)[index]);
            }

            foreach (ref readonly Edge edge in extra)
            {
                if (edge.From == node || edge.To == node)
                {
                    Relax(node, edge);
                }
            }
        }

        return _drifts.AsSpan(0, Poses.Count);
    }

    /// <summary>The nodes that no solve moves.</summary>
    public int[] Anchors() => [.. Enumerable.Range(0, Held).Union(Parts)];

    /// <summary>Copies what a solve needs. The function gives the solved poses, and any thread may call it.</summary>
    public Func<YawPose[]> PrepareSolve(ReadOnlySpan<Edge> extra)
    {
        YawPose[] poses = [.. Poses];
        Edge[] edges = [.. Edges, .. extra];
        int[] anchors = Anchors();
        foreach (ref Edge edge in CollectionsMarshal.AsSpan(Edges))
        {
            edge = edge with { IsNew = false };
        }

        return () =>
        {
            GraphSolver.Solve(poses, edges, anchors);
            return poses;
        };
    }

    private Edge Fuse(in Edge known, in Edge fresh)
    {
        if ((fresh with { Drift = known.Drift + known.Scatter + fresh.Drift }).ChiSquare(default, known.Measured) > Contradiction)
        {
            YawPose from = Poses[known.From], to = Poses[known.To];
            return known.IsLoop && fresh.ChiSquare(from, to) < known.ChiSquare(from, to) ? fresh : known;
        }

        static double Mean(double a, double b) => Math.Max(a * b / (a + b), Math.Min(a, b / MostAveraged));
        Drift a = known.Drift, b = fresh.Drift;
        double share = a.Position / (a.Position + b.Position);
        return known with
        {
            Measured = YawPose.Blend(known.Measured, fresh.Measured, share, default),
            Scatter = known.IsLoop ? known.Scatter * (1 - share) + fresh.Scatter * share : default,
            Drift = new(Mean(a.Position, b.Position), Mean(a.Yaw, b.Yaw), Math.Min(a.Path, b.Path)),
        };
    }

    private void Relax(int node, in Edge edge)
    {
        int other = edge.From == node ? edge.To : edge.From;
        Drift drift = _drifts[node] + edge.Drift;
        if (drift.Position < _drifts[other].Position)
        {
            _drifts[other] = drift;
            _frontier.Enqueue(other, drift.Position);
        }
    }
}
