using System.Runtime.InteropServices;
using Midpoint.Geometry;

namespace Midpoint.Estimation.Loops;

/// <summary>
/// A run as a sequence of visits to places. Consecutive visits give the graph its edges, and each visit ties the estimator's
/// drifting world to the map at its time. A visit stays open while the window reaches back to it.
/// </summary>
internal sealed class Itinerary(PlaceMap map)
{
    /// <summary>The final correction is averaged over the visits this close in time, so that their noise leaves no kinks.</summary>
    private const long BlendNs = Nanoseconds.PerSecond;

    private const double LeastVariance = 0.01 * 0.01;

    private readonly List<Visit> _open = [];
    private readonly List<Edge> _openEdges = [];
    private readonly Dictionary<long, Pose> _lastPoses = [];

    /// <summary>All that grows with time: 56 bytes a visit.</summary>
    private readonly List<Stop> _stops = [];

    /// <summary>When each leg after the first began.</summary>
    private readonly List<long> _legStarts = [];
    private Visit? _lastClosed;
    private YawPose _filterOffset;
    private double _variance;

    public Visit? Latest => _open.Count > 0 ? _open[^1] : _lastClosed;

    /// <summary>The correction by the latest visit alone.</summary>
    public YawPose MapFromWorld => Latest is { } visit ? map.Graph.Poses[visit.Place] * visit.WorldFromPlace.Inverse() : default;

    /// <summary>The correction with the noise of single visits averaged out.</summary>
    public YawPose FilteredMapFromWorld => MapFromWorld * _filterOffset;

    /// <summary>The edges that the open visits will add. Valid until the next use.</summary>
    public ReadOnlySpan<Edge> OpenEdges
    {
        get
        {
            _openEdges.Clear();
            for (int i = 0; i < _open.Count; i++)
            {
                if (_open[i].EdgeFrom(i == 0 ? _lastClosed : _open[i - 1]) is { } edge)
                {
                    _openEdges.Add(edge);
                }
            }

            return CollectionsMarshal.AsSpan(_openEdges);
        }
    }

    /// <summary>The index of the window's state at a time, or -1.</summary>
    public static int IndexOf(SlidingWindow window, long timeNs)
    {
        int index = window.States.Count - 1;
        while (index >= 0 && window.States[index].TimeNs != timeNs)
        {
            index--;
        }

        return index;
    }

    /// <param name="isNews">Whether the visit's correction replaces the filtered one outright.</param>
    public void Add(Visit visit, bool isNews)
    {
        YawPose predicted = FilteredMapFromWorld;
        _open.Add(visit);
        _variance += visit.Approach?.Position ?? 0;
        if (visit.PlaceFromCamera is not null)
        {
            // A Kalman filter with one variance. A misfit far beyond both variances means that the odometry has slipped.
            Vector3D position = visit.WorldFromCamera.Position;
            double noise = visit.Recognition.Position, misfit = (MapFromWorld * position - predicted * position).SquaredLength / 3;
            _variance += Math.Max(0, misfit - 4 * (_variance + noise));
            double gain = isNews ? 1 : _variance / (_variance + noise);
            _variance = gain * noise;
            _filterOffset = MapFromWorld.Inverse() * YawPose.Blend(predicted, MapFromWorld, gain, position);
        }
    }

    public void MarkSolved() => _open.ForEach(static visit => visit.IsNew = false);

    /// <summary>Takes the open visits' poses from the window, and closes those that have left it.</summary>
    public void Refresh(SlidingWindow window, in Pose bodyFromCamera)
    {
        while (_open.Count > 0 && _open[0].TimeNs < window.States[0].TimeNs)
        {
            CloseOldest();
        }

        int index = 0;
        foreach (Visit visit in _open)
        {
            // The window is thinned from the middle too. A visit whose own keyframe has gone moves with the one before.
            while (index + 1 < window.States.Count && window.States[index + 1].TimeNs <= visit.TimeNs)
            {
                index++;
            }

            WindowState state = window.States[index];
            Pose shift = state.WorldFromBody * _lastPoses.GetValueOrDefault(state.TimeNs, state.WorldFromBody).Inverse();
            YawPose before = visit.WorldFromPlace;
            visit.WorldFromCamera = state.TimeNs == visit.TimeNs
                ? state.WorldFromBody * bodyFromCamera
                : shift * visit.WorldFromCamera;
            if (visit.PlaceFromCamera is null)
            {
                // A new place goes with its keyframe, which leaves the correction as it was.
                map.Graph.Poses[visit.Place] *= before.Inverse() * visit.WorldFromPlace;
                map[visit.Place] = map[visit.Place] with { Attitude = visit.WorldFromCamera.Rotation };
            }
        }

        _lastPoses.Clear();
        foreach (WindowState state in window.States)
        {
            _lastPoses[state.TimeNs] = state.WorldFromBody;
        }
    }

    public void CloseAll()
    {
        while (_open.Count > 0)
        {
            CloseOldest();
        }
    }

    /// <summary>Ends a stretch of unbroken odometry: corrections are not blended across this time.</summary>
    public void Break(long timeNs)
    {
        CloseAll();
        _legStarts.Add(timeNs);
    }

    /// <summary>The correction at a past time and position, from the closed visits and the graph as it now stands.</summary>
    public YawPose MapFromWorldAt(long timeNs, Vector3D position)
    {
        if (_stops.Count == 0)
        {
            return default;
        }

        int leg = _legStarts.FindLastIndex(start => start <= timeNs) + 1;
        int next = ~CollectionsMarshal.AsSpan(_stops).BinarySearch(new StopAfter(timeNs));
        bool hasPrevious = next > 0 && _stops[next - 1].Leg == leg, hasNext = next < _stops.Count && _stops[next].Leg == leg;
        if (!hasPrevious || !hasNext)
        {
            return Averaged(hasNext || next == 0 ? next : next - 1);
        }

        double fraction = (double)(timeNs - _stops[next - 1].TimeNs) / (_stops[next].TimeNs - _stops[next - 1].TimeNs);
        return YawPose.Blend(Averaged(next - 1), Averaged(next), fraction, position);
    }

    private YawPose Averaged(int index)
    {
        Stop centre = _stops[index];
        YawPose mean = default;
        double total = 0;
        int first = index;
        while (first > 0 && _stops[first - 1].TimeNs > centre.TimeNs - BlendNs)
        {
            first--;
        }

        for (int i = first; i < _stops.Count && _stops[i].TimeNs < centre.TimeNs + BlendNs; i++)
        {
            if (_stops[i].Leg == centre.Leg)
            {
                double weight = (BlendNs - Math.Abs(_stops[i].TimeNs - centre.TimeNs)) / (_stops[i].Variance + LeastVariance);
                YawPose correction = map.Graph.Poses[_stops[i].Place] * _stops[i].WorldFromPlace.Inverse();
                mean = YawPose.Blend(mean, correction, weight / (total += weight), centre.WorldFromPlace.Position);
            }
        }

        return mean;
    }

    private void CloseOldest()
    {
        Visit visit = _open[0];
        if (visit.EdgeFrom(_lastClosed) is { } edge)
        {
            map.Graph.Add(edge);
        }

        _stops.Add(new Stop(visit.TimeNs, visit.Place, _legStarts.Count, visit.WorldFromPlace, visit.Recognition.Position));
        _lastClosed = visit;
        _open.RemoveAt(0);
    }

    private readonly record struct Stop(long TimeNs, int Place, int Leg, YawPose WorldFromPlace, double Variance);

    /// <summary>Searches for the first stop after a time.</summary>
    private readonly record struct StopAfter(long TimeNs) : IComparable<Stop>
    {
        public int CompareTo(Stop other) => other.TimeNs <= TimeNs ? 1 : -1;
    }
}
