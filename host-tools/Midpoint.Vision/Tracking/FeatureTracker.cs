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

    private const int MostRenewals = 2;
    private const float LargestMisfit = 100;

    private readonly PatchCamera _view;
    private readonly FrameFlow _flow;
    private readonly EpipolarFilter _filter;
    private readonly TrackPool _pool;
    private readonly StereoMatcher[] _matchers;
    private readonly TrackPoint[][] _points;
    private readonly int[] _counts;
    private ImagePyramid _previous, _current;
    private long _timeNs;

    /// <summary>A tracker for a rig's cameras.</summary>
    /// <exception cref="InputException">A camera, its mask or an option cannot be used.</exception>
    public FeatureTracker(IReadOnlyList<CameraCalibration> cameras, TrackerOptions? options = null)
    {
        ArgumentOutOfRangeException.ThrowIfZero(cameras.Count);
        int wanted = (options ?? new()).Tracks;
        if (wanted is < TrackerOptions.FewestTracks or > TrackerOptions.MostTracks)
        {
            throw new InputException(
                $"The tracker cannot keep {wanted} tracks. Ask for {TrackerOptions.FewestTracks} to {TrackerOptions.MostTracks}.");
        }

        _view = new PatchCamera(cameras[0]);
        (_previous, _current) = (new(_view.Width, _view.Height), new(_view.Width, _view.Height));
        _pool = new(_view, _current, wanted, cameras.Count - 1);
        _flow = new(_view, wanted);
        _filter = new(_view.Model.PixelAngle, wanted);
        _matchers = [.. cameras.Skip(1).Select((camera, slot) => new StereoMatcher(cameras[0], _view, camera, slot, wanted))];
        _points = [.. cameras.Select(_ => new TrackPoint[wanted])];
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

        List<Track> tracks = _pool.Tracks;
        Matrix3D turn = _flow.Follow(tracks, _previous, _current, seconds, previousFromCurrent);
        foreach (Track track in tracks)
        {
            if (track.Found is { } found && !TryRefine(track, found.Position, turn, seconds))
            {
                track.Found = null;
            }
        }

        _filter.Reject(tracks);
        _pool.Prune();
        _pool.Refill(_current);
        _filter.Advance(tracks);
        foreach (Track track in tracks)
        {
            _points[0][_counts[0]++] = new(track.Id, track.Position.X, track.Position.Y);
        }

        for (int camera = 1; camera < images.Length; camera++)
        {
            _counts[camera] = images[camera] is { } other ? _matchers[camera - 1].Match(tracks, _current, other, _points[camera]) : 0;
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
        Matrix3x2 warp = (track.Warp * PatchCamera.Reshaping(_view, track.Bearing, turn, _view)) with { Translation = flowed };
        float correlation = track.Anchor.Align(_current[0], ref warp);
        if (correlation < LeastCorrelation || Vector2.Distance(warp.Translation, flowed) > LargestCorrection
            || !_view.TryAdmit(warp.Translation, out Vector3D bearing))
        {
            return false;
        }

        track.Parallax = (bearing - turn * track.Bearing) / seconds;
        (track.Warp, track.Bearing) = (warp, bearing);
        track.Age++;
        float misfit = track.Anchor.Looseness * MathF.Sqrt(Math.Max(0, 1 - correlation * correlation));
        if (correlation < RenewalCorrelation || misfit > LargestMisfit || IsStretched(warp))
        {
            track.Renewals += correlation < RenewalCorrelation || misfit > LargestMisfit ? 1 : 0;
            track.Warp = Matrix3x2.CreateTranslation(track.Position);
            return track.Renewals <= MostRenewals && track.Anchor.TryCapture(_current[0], track.Position);
        }

        return true;
    }
}
