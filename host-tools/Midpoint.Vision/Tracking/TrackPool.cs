using System.Numerics;
using Midpoint.Geometry;

namespace Midpoint.Vision;

/// <summary>The living tracks: removes the lost and the crowded, and starts new ones at corners, spread over the image.</summary>
internal sealed class TrackPool
{
    /// <summary>Distances between tracks, as shares of the side of the square that each would have to itself.</summary>
    private const float WideSpacing = 0.7f;
    private const float NarrowSpacing = 0.35f;
    private const float CrowdedSpacing = 0.2f;

    /// <summary>Weaker corners are too often noise to be preferred for lying far from the others.</summary>
    private const float ClearCorner = 5;

    /// <summary>Limits on <see cref="AnchorPatch.Looseness"/>: the usual one, and the one for blurred or bare images.</summary>
    private const float UsualLooseness = 6;
    private const float MostLooseness = 12;

    /// <summary>Corners are looked for when this share of the tracks is left.</summary>
    private const float RefillShare = 0.92f;

    /// <summary>Tracks that lie closer than this, in pixels, need corners from the full image.</summary>
    private const float LeastPitchAtHalfSize = 20;

    private const int CornersPerTrack = 16;

    private readonly PatchCamera _view;
    private readonly OwnBodyMask _ownBody;
    private readonly CornerDetector _detector;
    private readonly SpacingGrid _grid;
    private readonly Stack<Track> _spare;
    private readonly int _wanted, _level;
    private readonly float _pitch;

    /// <summary>The looseness of each corner that has been tried in this frame, else 0.</summary>
    private readonly float[] _looseness;
    private long _nextId;

    public TrackPool(PatchCamera view, OwnBodyMask ownBody, ImagePyramid pyramid, int wanted, int otherCameras)
    {
        (_view, _ownBody, _wanted) = (view, ownBody, wanted);
        _pitch = MathF.Sqrt((float)view.Width * view.Height / wanted);

        // Half size is a quarter of the work, and its corners are the ones that survive noise and blur.
        _level = _pitch < LeastPitchAtHalfSize ? 0 : 1;
        _detector = new(pyramid[_level].Width, pyramid[_level].Height);
        _grid = new(view.Width, view.Height, WideSpacing * _pitch, wanted);
        _spare = new(Enumerable.Range(0, wanted).Select(_ => new Track(otherCameras)));
        _looseness = new float[CornersPerTrack * wanted];
        Tracks = new(wanted);
    }

    /// <summary>Oldest first.</summary>
    public List<Track> Tracks { get; }

    /// <summary>Removes the tracks that were not found, and the younger of any two that have run together.</summary>
    public void Prune()
    {
        _grid.Clear();
        int kept = 0;
        for (int i = 0; i < Tracks.Count; i++)
        {
            Track track = Tracks[i];
            if (track.Found is not null && _grid.IsFree(track.Position, CrowdedSpacing * _pitch))
            {
                _grid.Add(track.Position);
                Tracks[kept++] = track;
            }
            else
            {
                _spare.Push(track);
            }

            track.Found = null;
        }

        Tracks.RemoveRange(kept, Tracks.Count - kept);
    }

    /// <summary>Starts new tracks when enough are missing: good corners far from the others, then near them, then any.</summary>
    public void Refill(ImagePyramid pyramid)
    {
        if (Tracks.Count < RefillShare * _wanted)
        {
            ReadOnlySpan<Corner> corners = _detector.Detect(pyramid[_level], _looseness.Length);
            Array.Clear(_looseness);
            Start(corners, pyramid[0], WideSpacing, ClearCorner, UsualLooseness);
            Start(corners, pyramid[0], NarrowSpacing, ClearCorner / 2, UsualLooseness);
            Start(corners, pyramid[0], NarrowSpacing, 0, MostLooseness);
        }
    }

    private void Start(ReadOnlySpan<Corner> corners, PaddedImage image, float spacing, float weakest, float loosest)
    {
        for (int i = 0; i < corners.Length && corners[i].Strength > weakest && _spare.TryPeek(out Track? track); i++)
        {
            Vector2 position = corners[i].Position * (1 << _level);
            if (_looseness[i] > loosest || !_grid.IsFree(position, spacing * _pitch) || !_ownBody.Allows(position)
                || !_view.TryAdmit(position, out Vector3D bearing))
            {
                continue;
            }

            _looseness[i] = track.Anchor.TryCapture(image, position) ? track.Anchor.Looseness : float.MaxValue;
            if (_looseness[i] <= loosest)
            {
                (track.Id, track.Warp, track.Bearing) = (_nextId++, Matrix3x2.CreateTranslation(position), bearing);
                (track.Parallax, track.Checkpoint, track.Age) = (default, null, 0);
                Array.Clear(track.Matches);
                Tracks.Add(_spare.Pop());
                _grid.Add(position);
            }
        }
    }
}
