using System.Runtime.InteropServices;
using Midpoint.Estimation.Loops.Graph;
using Midpoint.Geometry;

namespace Midpoint.Estimation.Loops;

/// <summary>
/// A run as a sequence of visits to places. Consecutive visits give the graph its edges, and each visit ties the estimator's
/// drifting world to the map at its time. A visit stays open while the window reaches back to it.
/// </summary>
internal sealed class Itinerary(PlaceMap map, Route route)
{
    private readonly List<Visit> _open = [];
    private readonly List<Edge> _openEdges = [];
    private readonly Dictionary<long, Pose> _lastPoses = [];
    private Visit? _lastClosed;

    /// <summary>Where the latest visit's place lies, with the noise of single visits filtered out, and its variance.</summary>
    private YawPose _worldFromPlace;
    private double _variance;

    public Visit? Latest => _open.Count > 0 ? _open[^1] : _lastClosed;

    /// <summary>The present correction.</summary>
    public YawPose MapFromWorld => Latest is { } visit ? map.Graph.Poses[visit.Place] * _worldFromPlace.Inverse() : default;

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
        YawPose predicted = MapFromWorld;
        _open.Add(visit);
        _worldFromPlace = visit.WorldFromPlace;
        _variance += visit.Approach?.Position ?? 0;
        if (visit.PlaceFromCamera is not null)
        {
            // A Kalman filter with one variance. A misfit far beyond both variances means that the odometry has slipped.
            Vector3D position = visit.WorldFromCamera.Position;
            double noise = visit.Recognition.Position, misfit = (MapFromWorld * position - predicted * position).SquaredLength / 3;
            _variance += Math.Max(0, misfit - 4 * (_variance + noise));
            double gain = isNews ? 1 : _variance / (_variance + noise);
            _variance = gain * noise;
            _worldFromPlace = YawPose.Blend(predicted, MapFromWorld, gain, position).Inverse() * map.Graph.Poses[visit.Place];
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
            (YawPose before, Pose cameraBefore) = (visit.WorldFromPlace, visit.WorldFromCamera);
            visit.WorldFromCamera = state.TimeNs == visit.TimeNs
                ? state.WorldFromBody * bodyFromCamera
                : shift * visit.WorldFromCamera;
            if (visit.PlaceFromCamera is null)
            {
                // A new place goes with its keyframe, which leaves the correction as it was.
                map.Graph.Poses[visit.Place] *= before.Inverse() * visit.WorldFromPlace;
                map[visit.Place] = map[visit.Place] with { Attitude = visit.WorldFromCamera.Rotation };
            }

            if (visit == Latest)
            {
                _worldFromPlace = visit.PlaceFromCamera is null
                    ? visit.WorldFromPlace
                    : Visit.Locate(visit.WorldFromCamera, cameraBefore) * _worldFromPlace;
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

    private void CloseOldest()
    {
        Visit visit = _open[0];
        if (visit.EdgeFrom(_lastClosed) is { } edge)
        {
            map.Graph.Add(edge);
        }

        route.Add(visit);
        _lastClosed = visit;
        _open.RemoveAt(0);
    }
}
