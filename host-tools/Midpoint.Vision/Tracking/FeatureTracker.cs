using System.Numerics;
using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Vision;

/// <summary>
/// Turns images into tracks. Points start as corners in the first camera, are followed from frame to frame by pyramidal
/// flow, and are then aligned with the patch that they began with; other cameras are matched to the first. A frame
/// allocates nothing, and the same images give the same tracks.
/// </summary>
public sealed class FeatureTracker
{
    /// <summary>An anchor that correlates less than this with the image no longer shows the point.</summary>
    private const float LeastCorrelation = 0.85f;

    /// <summary>Below this, the anchor is replaced by the present view while the two still agree on the position.</summary>
    private const float RenewalCorrelation = 0.93f;

    /// <summary>How far, in pixels, the anchor may move a point from where the flow put it.</summary>
    private const float LargestCorrection = 1.0f;

    /// <summary>How much a warp may stretch or shrink the anchor before it is replaced.</summary>
    private const float LargestStretch = 1.5f;

    /// <summary>The distance between new tracks, as a share of the side of the square that each would have on its own.</summary>
    private const float WideSpacing = 0.7f;
    private const float NarrowSpacing = 0.4f;
    private const float CrowdedSpacing = 0.2f;

    /// <summary>Corners are looked for when this share of the tracks is left.</summary>
    private const float RefillShare = 0.92f;

    private readonly CameraView _view;
    private readonly FrameFlow _flow;
    private readonly EpipolarFilter _filter;
    private readonly CornerDetector _detector;
    private readonly SpacingGrid _grid;
    private readonly StereoMatcher[] _matchers;
    private readonly List<Track> _tracks;
    private readonly Stack<Track> _spare;
    private readonly TrackPoint[][] _points;
    private readonly int[] _counts;
    private readonly int _wanted, _detectionLevel;
    private readonly float _pitch;
    private ImagePyramid _previous, _current;
    private long _timeNs, _nextId;

    /// <summary>A tracker for a rig's cameras.</summary>
    /// <exception cref="InputException">A camera, its mask or an option cannot be used.</exception>
    public FeatureTracker(IReadOnlyList<CameraCalibration> cameras, TrackerOptions? options = null)
    {
        ArgumentOutOfRangeException.ThrowIfZero(cameras.Count);
        _wanted = (options ?? new()).Tracks;
        if (_wanted is < TrackerOptions.FewestTracks or > TrackerOptions.MostTracks)
        {
            throw new InputException(
                $"The tracker cannot keep {_wanted} tracks. Ask for {TrackerOptions.FewestTracks} to {TrackerOptions.MostTracks}.");
        }

        _view = new CameraView(cameras[0]);
        (_previous, _current) = (new(_view.Width, _view.Height), new(_view.Width, _view.Height));
        _pitch = MathF.Sqrt((float)_view.Width * _view.Height / _wanted);

        // Half size is a quarter of the work, and its corners are the ones that survive noise and blur.
        _detectionLevel = _pitch < 20 ? 0 : 1;
        _detector = new(_current[_detectionLevel].Width, _current[_detectionLevel].Height);
        _grid = new(_view.Width, _view.Height, WideSpacing * _pitch, _wanted);
        _flow = new(_view, _wanted);
        _filter = new(_view.Model.PixelAngle, _wanted);
        _matchers = [.. cameras.Skip(1).Select((camera, slot) => new StereoMatcher(cameras[0], _view, camera, slot, _wanted))];
        _tracks = new(_wanted);
        _spare = new(Enumerable.Range(0, _wanted).Select(_ => new Track(_matchers.Length)));
        _points = [.. cameras.Select(_ => new TrackPoint[_wanted])];
        _counts = new int[cameras.Count];
    }

    /// <summary>The points of the latest frame in one camera, by rising id. The next frame reuses the memory.</summary>
    public ReadOnlyMemory<TrackPoint> Points(int camera) => _points[camera].AsMemory(0, _counts[camera]);

    /// <summary>Tracks one frame. The images are not kept.</summary>
    /// <param name="images">One for each camera, null where it is missing. Without the first there are no points.</param>
    /// <param name="previousFromCurrent">
    /// How the first camera turned since its last image, by the raw gyroscope. It is only a hint: it may be null, biased or wrong.
    /// </param>
    public void Track(long timeNs, ReadOnlySpan<GrayImage?> images, Rotation? previousFromCurrent = null)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(images.Length, _counts.Length);
        Array.Clear(_counts);
        if (images[0] is not { } image)
        {
            return;
        }

        (_previous, _current) = (_current, _previous);
        _current.Build(image);
        double seconds = Math.Max(1e-3, Nanoseconds.ToSeconds(timeNs - _timeNs));
        _timeNs = timeNs;

        Matrix3D turn = _flow.Follow(_tracks, _previous, _current, seconds, previousFromCurrent);
        foreach (Track track in _tracks)
        {
            if (track.Found is { } found && !TryRefine(track, found.Position, turn, seconds))
            {
                track.Found = null;
            }
        }

        _filter.Reject(_tracks);
        Prune();
        if (_tracks.Count < RefillShare * _wanted)
        {
            ReadOnlySpan<Corner> corners = _detector.Detect(_current[_detectionLevel]);
            Refill(corners, WideSpacing * _pitch);
            Refill(corners, NarrowSpacing * _pitch);
        }

        _filter.Advance(_tracks);
        foreach (Track track in _tracks)
        {
            _points[0][_counts[0]++] = new(track.Id, track.Position.X, track.Position.Y);
        }

        for (int camera = 1; camera < images.Length; camera++)
        {
            _counts[camera] = images[camera] is { } other ? _matchers[camera - 1].Match(_tracks, _current, other, _points[camera]) : 0;
        }
    }

    private static bool IsStretched(in Matrix3x2 warp)
    {
        // The singular values are the sum and the difference of the warp's conformal and anticonformal parts.
        float conformal = new Vector2(warp.M11 + warp.M22, warp.M12 - warp.M21).Length() / 2;
        float anticonformal = new Vector2(warp.M11 - warp.M22, warp.M12 + warp.M21).Length() / 2;
        return conformal + anticonformal > LargestStretch || conformal - anticonformal < 1 / LargestStretch;
    }

    /// <summary>Corrects the flow's position against the anchor.</summary>
    private bool TryRefine(Track track, Vector2 flowed, in Matrix3D turn, double seconds)
    {
        Matrix3x2 warp = (track.Warp * CameraView.Reshaping(_view, track.Bearing, turn, _view)) with { Translation = flowed };
        float correlation = track.Anchor.Align(_current[0], ref warp);
        if (correlation < LeastCorrelation || Vector2.Distance(warp.Translation, flowed) > LargestCorrection
            || !_view.TryAdmit(warp.Translation, out Vector3D bearing))
        {
            return false;
        }

        track.Parallax = (bearing - turn * track.Bearing) / seconds;
        (track.Warp, track.Bearing) = (warp, bearing);
        track.Age++;
        if (correlation < RenewalCorrelation || IsStretched(warp))
        {
            track.Warp = Matrix3x2.CreateTranslation(track.Position);
            return ++track.Renewals <= MostRenewals && track.Anchor.TryCapture(_current[0], track.Position);
        }

        return true;
    }

    private const int MostRenewals = 100;

    /// <summary>Removes the lost tracks, and the younger of any two that have run together.</summary>
    private void Prune()
    {
        _grid.Clear();
        int kept = 0;
        for (int i = 0; i < _tracks.Count; i++)
        {
            Track track = _tracks[i];
            if (track.Found is not null && _grid.IsFree(track.Position, CrowdedSpacing * _pitch))
            {
                _grid.Add(track.Position);
                _tracks[kept++] = track;
            }
            else
            {
                _spare.Push(track);
            }

            track.Found = null;
        }

        _tracks.RemoveRange(kept, _tracks.Count - kept);
    }

    private void Refill(ReadOnlySpan<Corner> corners, float distance)
    {
        for (int i = 0; i < corners.Length && _spare.Count > 0; i++)
        {
            Vector2 position = corners[i].Position * (1 << _detectionLevel);
            if (_grid.IsFree(position, distance) && _view.TryAdmit(position, out Vector3D bearing)
                && _spare.Peek().Anchor.TryCapture(_current[0], position))
            {
                Track track = _spare.Pop();
                (track.Id, track.Warp, track.Bearing) = (_nextId++, Matrix3x2.CreateTranslation(position), bearing);
                (track.Parallax, track.Checkpoint, track.Age, track.Renewals) = (default, null, 0, 0);
                Array.Clear(track.Matches);
                _tracks.Add(track);
                _grid.Add(position);
            }
        }
    }
}
