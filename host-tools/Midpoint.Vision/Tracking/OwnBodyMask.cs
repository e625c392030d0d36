using System.Numerics;
using Midpoint.Geometry;

namespace Midpoint.Vision;

/// <summary>
/// Keeps corners away from the parts of the vehicle that are in view. A track that is found to lie there ends, and leaves a mark
/// with its patch. The mark is lifted when the image no longer shows that patch.
/// </summary>
internal sealed class OwnBodyMask
{
    /// <summary>
    /// The tracker is slower to judge than the estimator, which must have found the same tracks before they end, to take them out
    /// of the frames that it remembers.
    /// </summary>
    private const double Caution = 1.6;

    /// <summary>A mark's radius, as a share of the side of the square that each track would have to itself.</summary>
    private const float RadiusShare = 0.6f;

    private const int MarksPerTrack = 2, ChecksPerFrame = 8, MostMisses = 2;
    private const float LeastCorrelation = 0.8f, MostShift = 4;

    private readonly OwnBodyFinder _finder;
    private readonly SpacingGrid _grid;
    private readonly List<Mark> _marks = [];
    private readonly Stack<Mark> _spare = [];
    private readonly int _mostMarks;
    private readonly float _radius;
    private int _next;

    public OwnBodyMask(PatchCamera view, int wanted)
    {
        _finder = new(view.Model.PixelAngle, Caution);
        (_mostMarks, _radius) = (MarksPerTrack * wanted, RadiusShare * MathF.Sqrt((float)view.Width * view.Height / wanted));
        _grid = new(view.Width, view.Height, _radius, _mostMarks);
    }

    public int Count => _marks.Count;

    public bool Allows(Vector2 position) => _marks.Count == 0 || _grid.IsFree(position, _radius);

    /// <summary>Clears <see cref="Track.Found"/> of the tracks that lie on the vehicle.</summary>
    public void Update(long timeNs, List<Track> tracks, PaddedImage image, Rotation? previousFromCurrent)
    {
        CheckMarks(image);
        _finder.Begin(previousFromCurrent);
        foreach (Track track in tracks)
        {
            if (track.Found is not null)
            {
                _finder.Add(track.Id, track.Position, track.Bearing);
            }
        }

        _finder.End(timeNs);
        for (int i = 0; i < tracks.Count && _finder.Count > 0; i++)
        {
            if (_finder.IsBody(tracks[i].Id))
            {
                tracks[i].Found = null;
                Place(tracks[i].Position, image);
            }
        }
    }

    private void Place(Vector2 position, PaddedImage image)
    {
        if (_marks.Count == _mostMarks)
        {
            return;
        }

        Mark mark = _spare.TryPop(out Mark? spare) ? spare : new();
        (mark.Position, mark.Misses) = (position, 0);
        if (mark.Patch.TryCapture(image, position))
        {
            _marks.Add(mark);
            _grid.Add(position);
        }
        else
        {
            _spare.Push(mark);
        }
    }

    /// <summary>Looks at a few marks each frame, in turn.</summary>
    private void CheckMarks(PaddedImage image)
    {
        int before = _marks.Count;
        for (int check = Math.Min(ChecksPerFrame, before); check > 0; check--)
        {
            _next = (_next + 1) % _marks.Count;
            Mark mark = _marks[_next];
            var warp = Matrix3x2.CreateTranslation(mark.Position);
            float correlation = mark.Patch.Align(image, ref warp);
            bool isThere = correlation >= LeastCorrelation && Vector2.Distance(warp.Translation, mark.Position) < MostShift;
            mark.Misses = isThere ? 0 : mark.Misses + 1;
            if (mark.Misses == MostMisses)
            {
                _marks.RemoveAt(_next--);
                _spare.Push(mark);
            }
        }

        if (_marks.Count < before)
        {
            _grid.Clear();
            foreach (Mark mark in _marks)
            {
                _grid.Add(mark.Position);
            }
        }
    }

    private sealed class Mark
    {
        public AnchorPatch Patch { get; } = new();

        public Vector2 Position { get; set; }

        public int Misses { get; set; }
    }
}
