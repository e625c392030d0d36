using System.Numerics;
using Midpoint.Estimation.Loops.Graph;
using Midpoint.Geometry;
using Midpoint.Vision;

namespace Midpoint.Estimation.Loops;

/// <summary>
/// Makes a keyframe a place only where the map has none like it, so that the map follows the area and not the time.
/// </summary>
internal sealed class PlaceFounder(PlaceMap map)
{
    /// <summary>In metres. Beyond it a landmark's distance means nothing.</summary>
    public const double FarthestLandmark = 1e4;

    /// <summary>A place serves the views within this share of the scene's distance, and within 20° of its direction.</summary>
    private const double Reach = 0.07, SmallestCosine = 0.94;

    /// <summary>A place this young is still in the window, or shares its tracks: seeing it again is no loop.</summary>
    private const long YouthNs = 8 * Nanoseconds.PerSecond;

    private readonly Queue<(Visit Visit, Feature[] Landmarks, long[] TrackIds)> _young = [];
    private readonly Dictionary<long, Vector3D> _positions = [];

    /// <summary>How many places, from the first, are old enough to be recognised.</summary>
    public int Mature => map.Count - _young.Count;

    /// <summary>After a break in the odometry, even the latest place is worth recognising.</summary>
    public void MatureAll() => _young.Clear();

    public bool IsCovered(in Pose mapFromCamera, double depth, int part)
    {
        Vector3D forward = mapFromCamera.Rotation * Vector3D.UnitZ;
        for (int place = map.Count - 1; place >= 0; place--)
        {
            YawPose pose = map.Graph.Poses[place];
            if ((pose.Position - mapFromCamera.Position).Length < Reach * depth && map.Graph.Parts[place] == part
                && YawPose.Turn(map[place].Attitude * Vector3D.UnitZ, pose.Yaw).Dot(forward) > SmallestCosine)
            {
                return true;
            }
        }

        return false;
    }

    /// <param name="part">Null to begin a new part of the map.</param>
    public Visit Found(in PlaceQuery query, ReadOnlySpan<long> trackIds, in YawPose mapFromWorld, int? part, Drift? approach)
    {
        Feature[] landmarks = query.View.Features[..query.View.Landmarks].ToArray();
        int place = map.Add(landmarks, query.View.Attitude, mapFromWorld * Visit.Locate(query.WorldFromCamera, null), part);
        var visit =
            new Visit { TimeNs = query.TimeNs, Place = place, WorldFromCamera = query.WorldFromCamera, Approach = approach };
        _young.Enqueue((visit, landmarks, trackIds.ToArray()));
        return visit;
    }

    /// <summary>Gives the landmarks of the places still in the window the better distances that later keyframes bring.</summary>
    public void Refresh(in KeyframeView keyframe, long windowStartNs)
    {
        while (_young.TryPeek(out var oldest) && oldest.Visit.TimeNs < Math.Min(windowStartNs, keyframe.TimeNs - YouthNs))
        {
            _young.Dequeue();
        }

        _positions.Clear();
        foreach (LandmarkView landmark in keyframe.Landmarks.Span)
        {
            _positions[landmark.TrackId] = landmark.Position;
        }

        foreach ((Visit visit, Feature[] landmarks, long[] trackIds) in _young)
        {
            for (int i = 0; i < landmarks.Length && visit.TimeNs >= windowStartNs; i++)
            {
                if (_positions.TryGetValue(trackIds[i], out Vector3D position)
                    && (position - visit.WorldFromCamera.Position).Length is > 0 and < FarthestLandmark and double distance)
                {
                    landmarks[i] = landmarks[i] with { Point = Vector3.Normalize(landmarks[i].Point) * (float)distance };
                }
            }
        }
    }
}
