using System.Runtime.InteropServices;
using Midpoint.Geometry;
using Midpoint.Sensors;
using Midpoint.Vision;

namespace Midpoint.Recordings.Checks;

/// <summary>Finds a camera's turns from its tracks for a <see cref="TurnCheck"/>.</summary>
internal sealed class CameraTurns(CameraCalibration camera, TurnCheck check)
{
    private const int MostPoints = 100, LeastMovingPoints = 20;

    /// <summary>In pixels. A point that moves less while many others do may be part of the vehicle.</summary>
    private const double LeastFlow = 2;

    private readonly CameraModel _model = CameraModel.Create(camera.Intrinsics);
    private readonly RelativeRotation _relative = new();
    private readonly List<BearingPair> _pairs = [];
    private Dictionary<long, Vector3D> _earlier = [], _later = [];
    private long? _earlierNs;

    public void Add(TrackMeasurement frame)
    {
        if (check.IsDone || frame.TimeNs - _earlierNs < TurnCheck.TurnNs)
        {
            return;
        }

        _pairs.Clear();
        _later.Clear();
        foreach (TrackPoint point in frame.Points.Span)
        {
            bool isNew = _model.TryUnproject(point.U, point.V, out Vector3D bearing) && _later.TryAdd(point.Id, bearing);
            if (isNew && _pairs.Count < MostPoints && _earlier.TryGetValue(point.Id, out Vector3D before))
            {
                _pairs.Add(new BearingPair(before, bearing));
            }
        }

        if (_pairs.Count(pair => !StaysPut(pair)) >= LeastMovingPoints)
        {
            _pairs.RemoveAll(StaysPut);
        }

        if (_earlierNs is long startNs
            && _relative.TryEstimate(CollectionsMarshal.AsSpan(_pairs), _model.PixelAngle, out Rotation turn))
        {
            check.Add(startNs, frame.TimeNs, new Pose(turn, Travel(turn)));
        }

        (_earlier, _later, _earlierNs) = (_later, _earlier, frame.TimeNs);
    }

    private bool StaysPut(BearingPair pair) => (pair.First - pair.Second).Length < LeastFlow * _model.PixelAngle;

    /// <summary>The direction that lies in every pair's epipolar plane, and away from which the points flow.</summary>
    private Vector3D Travel(in Rotation turn)
    {
        Matrix3D planes = default;
        Vector3D flow = default;
        foreach (var (first, second) in _pairs)
        {
            Vector3D normal = first.Cross(turn * second);
            planes += Matrix3D.Outer(normal, normal) * (1 / (normal.Length + _model.PixelAngle));
            flow += turn * second - first;
        }

        SymmetricEigen.Decompose(planes, out Matrix3D axes);
        return flow.Dot(axes.Row2) < 0 ? axes.Row2 : -axes.Row2;
    }
}
