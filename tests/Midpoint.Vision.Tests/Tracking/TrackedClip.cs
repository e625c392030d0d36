using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Vision.Tests;

/// <summary>A tracker's output on a clip, judged by triangulating each whole track with the true poses.</summary>
internal sealed class TrackedClip
{
    private readonly RenderedClip _clip;
    private readonly CameraModel[] _models;

    /// <param name="hint">The turn given to the tracker for each frame; the true one by default.</param>
    /// <param name="alter">Changes an image, given its frame and camera.</param>
    public TrackedClip(
        RenderedClip clip, IReadOnlyList<CameraCalibration>? cameras = null, int tracks = 120,
        Func<int, Rotation?>? hint = null, Func<GrayImage, int, int, GrayImage?>? alter = null)
    {
        cameras ??= [clip.Cameras[0]];
        (_clip, _models) = (clip, [.. clip.Cameras.Select(camera => CameraModel.Create(camera.Intrinsics))]);
        var tracker = new FeatureTracker(cameras, new() { Tracks = tracks });
        for (int frame = 0; frame < clip.Frames.Length; frame++)
        {
            (long timeNs, GrayImage[] images) = clip.Frames[frame];
            GrayImage?[] altered =
                [.. images.Take(cameras.Count).Select((image, camera) => alter is null ? image : alter(image, frame, camera))];
            tracker.Track(timeNs, altered, hint is null ? clip.Turn(frame) : hint(frame));
            for (int camera = 0; camera < cameras.Count; camera++)
            {
                Sightings.AddRange(tracker.Points(camera).ToArray().Select(point => (frame, camera, point)));
            }
        }
    }

    public List<(int Frame, int Camera, TrackPoint Point)> Sightings { get; } = [];

    /// <summary>In frames.</summary>
    public double MeanLife =>
        Sightings.Where(seen => seen.Camera == 0).GroupBy(seen => seen.Point.Id).Average(track => track.Count());

    public TrackPoint[] Points(int frame, int camera = 0) =>
        [.. Sightings.Where(seen => seen.Frame == frame && seen.Camera == camera).Select(seen => seen.Point)];

    /// <summary>The share of one frame's tracks that are in the next too.</summary>
    public double Survival(int frame) =>
        Points(frame).IntersectBy(Points(frame + 1).Select(p => p.Id), p => p.Id).Count() / (double)Points(frame).Length;

    /// <summary>
    /// A percentile of one camera's reprojection errors in pixels, over the tracks with some number of sightings.
    /// </summary>
    public double Error(double percent, int fewest = 5, int camera = 0)
    {
        List<double> errors = [];
        foreach (var track in Sightings.GroupBy(seen => seen.Point.Id).Where(track => track.Count() >= fewest))
        {
            Matrix3D normal = default;
            Vector3D pull = default;
            foreach (var (frame, seenBy, point) in track)
            {
                Pose pose = _clip.WorldFromCamera(frame, seenBy);
                _models[seenBy].TryUnproject(point.U, point.V, out Vector3D bearing);
                Matrix3D across = Matrix3D.Identity - Matrix3D.Outer(pose.Rotation * bearing, pose.Rotation * bearing);
                (normal, pull) = (normal + across, pull + across * pose.Position);
            }

            foreach (var (frame, _, point) in track.Where(seen => seen.Camera == camera))
            {
                Vector3D inCamera = _clip.WorldFromCamera(frame, camera).Inverse() * (normal.Inverse() * pull);
                errors.Add(_models[camera].TryProject(inCamera, out double u, out double v)
                    ? double.Hypot(u - point.U, v - point.V)
                    : 1e3);
            }
        }

        return errors.Order().ElementAt((int)(percent / 100 * (errors.Count - 1)));
    }
}
