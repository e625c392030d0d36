using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Vision;

/// <summary>
/// Turns images into tracks. Points start as corners in the first camera, are followed from frame to frame by pyramidal
/// flow, and are then aligned with the patch that they began with; other cameras are matched to the first. A frame
/// allocates nothing, and the same images give the same tracks.
/// </summary>
/// <remarks>
/// A Kanade-Lucas-Tomasi (KLT) tracker. Translation from frame to frame, with an affine check against the first patch, follows Shi
/// and Tomasi, "Good Features to Track", 1994; here the affine fit also corrects the position.
/// </remarks>
public sealed class FeatureTracker
{
    /// <summary>After repeats for this long, the turn since the last new image is no guide to the next.</summary>
    private const long LongestRepeatNs = Nanoseconds.PerSecond / 2;

    private readonly FrameFlow _flow;
    private readonly AnchorRefiner _refiner;
    private readonly EpipolarFilter _filter;
    private readonly OwnBodyMask _ownBody;
    private readonly TrackPool _pool;
    private readonly StereoMatcher[] _matchers;
    private readonly TrackPoint[][] _points;
    private readonly int[] _counts;
    private ImagePyramid _previous, _current;
    private long _timeNs;
    private bool _hasImage;

    /// <summary>The turn since the last image that was tracked.</summary>
    private Rotation? _turnSince = Rotation.Identity;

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

        var view = new PatchCamera(cameras[0]);
        (_previous, _current) = (new(view.Width, view.Height), new(view.Width, view.Height));
        _ownBody = new(view, wanted);
        _pool = new(view, _ownBody, _current, wanted, cameras.Count - 1);
        _flow = new(view, wanted);
        _refiner = new(view, wanted);
        _filter = new(view.Model.PixelAngle, wanted);
        _matchers = [.. cameras.Skip(1).Select((camera, slot) => new StereoMatcher(cameras[0], view, camera, slot, wanted))];
        _points = [.. cameras.Select(_ => new TrackPoint[wanted])];
        _counts = new int[cameras.Count];
    }

    /// <summary>How many points on the vehicle are masked.</summary>
    internal int MaskedPoints => _ownBody.Count;

    /// <summary>The points of the latest frame in one camera, by rising id. The next frame reuses the memory.</summary>
    public ReadOnlyMemory<TrackPoint> Points(int camera) => _points[camera].AsMemory(0, _counts[camera]);

    /// <summary>Tracks one frame. The images are not kept. One that repeats the last gives the same points again.</summary>
    /// <param name="images">One for each camera, null where it is missing. Without the first there are no points.</param>
    /// <param name="previousFromCurrent">
    /// How the first camera turned since its last image, by the raw gyroscope. It is only a hint: it may be null, biased or wrong.
    /// </param>
    public void Track(long timeNs, ReadOnlySpan<GrayImage?> images, Rotation? previousFromCurrent = null)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(images.Length, _counts.Length);
        if (images[0] is not { } image)
        {
            Array.Clear(_counts);
            return;
        }

        _previous.Build(image);
        _turnSince *= previousFromCurrent;
        bool isRepeat = _hasImage && _previous[0].IsSameAs(_current[0]);
        if (!isRepeat)
        {
            (_previous, _current, _hasImage) = (_current, _previous, true);
            Follow(timeNs);
        }

        if (!isRepeat || timeNs - _timeNs > LongestRepeatNs)
        {
            (_timeNs, _turnSince) = (timeNs, isRepeat ? null : Rotation.Identity);
        }

        List<Track> tracks = _pool.Tracks;
        _counts[0] = 0;
        foreach (Track track in tracks)
        {
            _points[0][_counts[0]++] = new(track.Id, track.Position.X, track.Position.Y);
        }

        for (int camera = 1; camera < images.Length; camera++)
        {
            _counts[camera] = images[camera] is not { } other ? 0
                : isRepeat ? _counts[camera]
                : _matchers[camera - 1].Match(tracks, _current, other, _points[camera]);
        }
    }

    private void Follow(long timeNs)
    {
        double seconds = Math.Max(1e-3, Nanoseconds.ToSeconds(timeNs - _timeNs));
        List<Track> tracks = _pool.Tracks;
        Matrix3D turn = _flow.Follow(tracks, _previous, _current, seconds, _turnSince);
        _refiner.Refine(tracks, _current[0], turn, seconds);
        _ownBody.Update(timeNs, tracks, _current[0], _turnSince);
        _filter.Reject(tracks);
        _pool.Prune();
        _pool.Refill(_current);
        _filter.Advance(tracks);
    }
}
