using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Simulation.Sensors;

/// <summary>
/// What a tracker would give: points are born in the first camera's view, and followed until they leave it or die.
/// </summary>
internal sealed class SimulatedTracks(SimulatedCameras cameras, NoiseSource noise, OwnBodyTracks ownBody)
{
    private const double Border = 4;
    private const double NearestDepth = 0.3;

    /// <summary>In pixels.</summary>
    private const double ShortestSlip = 3, LongestSlip = 15;

    private const int ShutterPasses = 4;

    private readonly CameraOptions _options = cameras.Options;
    private readonly List<Track> _tracks = [];
    private long _nextId;

    /// <summary>The next frame's points for each camera, in order of id.</summary>
    public TrackPoint[][] Advance(double time, bool covered)
    {
        Pose[] cameraFromScene = [.. cameras.Actual.Select((_, camera) => MiddleRow(camera, time).Inverse())];
        List<TrackPoint>[] seen = [.. cameras.Actual.Select(_ => new List<TrackPoint>(_options.TrackCount))];
        bool TryObserve(Track track)
        {
            for (int camera = 0; camera < seen.Length; camera++)
            {
                if (TryProject(track.Point, camera, cameraFromScene[camera], time, out double u, out double v))
                {
                    u += track.DriftU + noise.Gaussian(_options.TrackNoise);
                    v += track.DriftV + noise.Gaussian(_options.TrackNoise);
                    if (IsInside(u, v))
                    {
                        seen[camera].Add(new(track.Id, u, v));
                        continue;
                    }
                }

                return camera > 0;
            }

            return true;
        }

        _tracks.RemoveAll(track => covered || !DriftAndSurvive(track) || !TryObserve(track));
        Pose sceneFromCamera = cameraFromScene[0].Inverse();

        // One try for each missing track, so that a blank wall leaves fewer.
        for (int missing = covered ? 0 : _options.TrackCount - _tracks.Count; missing > 0; missing--)
        {
            if (Spawn(sceneFromCamera) is Track track && TryObserve(track))
            {
                _tracks.Add(track);
            }
        }

        return [.. seen.Select((points, camera) => covered ? [] : points.Concat(ownBody.Observe(camera)).ToArray())];
    }

    private Pose MiddleRow(int camera, double time) =>
        cameras.SceneFromCamera(camera, time, (_options.Intrinsics.Height - 1) / 2.0);

    private bool IsInside(double u, double v) =>
        u >= Border && v >= Border && u <= _options.Intrinsics.Width - 1 - Border && v <= _options.SceneRows - 1 - Border;

    /// <summary>Moves a track on by one frame, and returns whether it lives on.</summary>
    private bool DriftAndSurvive(Track track)
    {
        if (_options.TrackDrift > 0)
        {
            track.DriftU += noise.Gaussian(_options.TrackDrift);
            track.DriftV += noise.Gaussian(_options.TrackDrift);
        }

        if (noise.Uniform() < _options.SlipProbability)
        {
            double length = noise.Uniform(ShortestSlip, LongestSlip), angle = noise.Uniform(0, Math.Tau);
            track.DriftU += length * Math.Cos(angle);
            track.DriftV += length * Math.Sin(angle);
        }

        return noise.Uniform() * _options.TrackLifetime * _options.RateHz >= 1;
    }

    private Track? Spawn(in Pose sceneFromCamera)
    {
        double u = noise.Uniform(Border, _options.Intrinsics.Width - 1 - Border);
        double v = noise.Uniform(Border, _options.SceneRows - 1 - Border);
        if (!cameras.Lens.TryUnproject(u, v, out Vector3D bearing)
            || cameras.Room.DistanceToTexture(sceneFromCamera.Position, sceneFromCamera.Rotation * bearing) is not double distance)
        {
            return null;
        }

        // Some points stand in front of the walls, as furniture would.
        distance = Math.Min(distance, cameras.Room.FarthestPoint) * Math.Min(1, noise.Uniform(0.5, 1.3));
        return new(_nextId++, sceneFromCamera * (bearing * distance));
    }

    private bool TryProject(Vector3D point, int camera, in Pose cameraFromScene, double time, out double u, out double v)
    {
        Vector3D inCamera = cameraFromScene * point;
        bool visible = cameras.Lens.TryProject(inCamera, out u, out v) && inCamera.Length > NearestDepth;

        // A rolling shutter sees a point at its row's time, and the row depends on that time: iterate.
        for (int pass = 0; pass < ShutterPasses && visible && _options.ReadoutTime != 0; pass++)
        {
            double row = Math.Clamp(v, 0, _options.Intrinsics.Height - 1);
            visible = cameras.Lens.TryProject(cameras.SceneFromCamera(camera, time, row).Inverse() * point, out u, out v);
        }

        return visible;
    }

    private sealed record Track(long Id, Vector3D Point)
    {
        public double DriftU { get; set; }

        public double DriftV { get; set; }
    }
}
