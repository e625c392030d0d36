using System.Numerics;
using System.Runtime.CompilerServices;
using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Vision;

/// <summary>Where another camera sees a track.</summary>
/// <param name="InverseDistance">From the first camera, in 1/m.</param>
/// <param name="EpipolarError">The distance in pixels from the epipolar curve.</param>
internal readonly record struct StereoMatch(Vector2 Position, double InverseDistance, double EpipolarError);

/// <summary>
/// Finds the first camera's tracks in another camera: a search by correlation along the epipolar curve, then alignment with
/// the track's own anchor, so that both cameras measure the same point. The cameras may differ in lens and attitude.
/// </summary>
internal sealed class StereoMatcher
{
    private const int Level = 1, MostSteps = 256;
    private const float Scale = 1f / (1 << Level), LeastCorrelation = 0.85f;

    /// <summary>The nearest point that is searched for, in baselines.</summary>
    private const double NearestDistance = 2.5;

    /// <summary>How many steps of the search a matched point may move between frames.</summary>
    private const int NearbySteps = 3;

    /// <summary>A lost match is searched for again in every so many frames.</summary>
    private const int RetryFrames = 4;

    /// <summary>The limit on the epipolar error follows its median, between two bounds in pixels.</summary>
    private const double LimitOverMedian = 4, SmallestLimit = 1, LargestLimit = 5;

    /// <summary>How far, in pixels, the anchor may move a match.</summary>
    private const float LargestCorrection = 1.5f;

    /// <summary>The least correlation of a peak, and how much further from 1 the second peak must be than the best.</summary>
    private const float LeastPeak = 0.5f, UniquenessRatio = 2, UniquenessMargin = 0.02f;

    private readonly PatchCamera _first, _view;
    private readonly ImagePyramid _pyramid;
    private readonly Matrix3D _otherFromFirst;
    private readonly Vector3D _firstInOther;
    private readonly int _slot;
    private readonly List<double> _errors;

    public StereoMatcher(CameraCalibration first, PatchCamera firstView, CameraCalibration other, int slot, int capacity)
    {
        (_first, _view, _slot, _errors) = (firstView, new PatchCamera(other), slot, new(capacity));
        _pyramid = new ImagePyramid(_view.Width, _view.Height, Level + 1);
        Pose otherFromFirst = other.BodyFromCamera.Inverse() * first.BodyFromCamera;
        (_otherFromFirst, _firstInOther) = (otherFromFirst.Rotation.ToMatrix(), otherFromFirst.Position);
    }

    /// <summary>Writes the points that this camera sees, and gives their number.</summary>
    public int Match(List<Track> tracks, ImagePyramid first, GrayImage image, Span<TrackPoint> points)
    {
        _pyramid.Build(image);
        _errors.Clear();
        foreach (Track track in tracks)
        {
            ref StereoMatch? match = ref track.Matches[_slot];
            match = match is not null || track.Age % RetryFrames == 0 ? Find(track, first, match) : null;
            if (match is { } found)
            {
                _errors.Add(found.EpipolarError);
            }
        }

        _errors.Sort();
        double limit =
            _errors.Count == 0 ? 0 : Math.Clamp(LimitOverMedian * _errors[_errors.Count / 2], SmallestLimit, LargestLimit);
        int count = 0;
        foreach (Track track in tracks)
        {
            if (track.Matches[_slot] is { } match && match.EpipolarError <= limit)
            {
                points[count++] = new(track.Id, match.Position.X, match.Position.Y);
            }
            else
            {
                track.Matches[_slot] = null;
            }
        }

        return count;
    }

    private StereoMatch? Find(Track track, ImagePyramid first, StereoMatch? last)
    {
        Matrix3x2 reshaping = PatchCamera.Reshaping(_first, track.Bearing, _otherFromFirst, _view);
        Vector3D far = _otherFromFirst * track.Bearing, normal = far.Cross(_firstInOther);
        Unsafe.SkipInit(out FlowPatch patch);
        if (!Matrix3x2.Invert(reshaping, out Matrix3x2 back)
            || !patch.TryCapture(first[Level], back with { Translation = track.Position * Scale })
            || !TrySearch(patch, far, last?.InverseDistance, out Vector2 position)
            || patch.Align(_pyramid[Level], ref position, tolerance: 0.05f) < LeastCorrelation)
        {
            return null;
        }

        Matrix3x2 warp = (track.Warp * reshaping) with { Translation = position / Scale };
        if (track.Anchor.Align(_pyramid[0], ref warp) < LeastCorrelation
            || Vector2.Distance(warp.Translation, position / Scale) > LargestCorrection
            || !_view.TryAdmit(warp.Translation, out Vector3D bearing))
        {
            return null;
        }

        // The bearing is parallel to far + inverseDistance × baseline.
        Vector3D across = bearing.Cross(_firstInOther);
        double inverseDistance = -bearing.Cross(far).Dot(across) / (across.SquaredLength + 1e-12);
        double error = Math.Abs(bearing.Dot(normal)) / (normal.Length + 1e-9) / _view.Model.PixelAngle;
        return new(warp.Translation, inverseDistance, error);
    }

    /// <summary>The best place along the epipolar curve, unless another is nearly as good, as on a repeated texture.</summary>
    private bool TrySearch(in FlowPatch patch, Vector3D far, double? expected, out Vector2 position)
    {
        double baseline = Math.Max(_firstInOther.Length, 1e-6), step = _view.Model.PixelAngle / Scale / baseline;
        double start = expected - NearbySteps * step ?? -step;
        int steps = expected is null ? (int)Math.Min(MostSteps, 2 + 1 / (NearestDistance * baseline * step)) : 2 * NearbySteps + 1;
        float best = -1, second = -1, previous = -1, beforePrevious = -1;
        Vector2 previousPixel = position = default;
        for (int i = 0; i <= steps; i++)
        {
            Vector2 pixel = default;
            float correlation = i < steps && _view.TryProject(far + _firstInOther * (start + i * step), out pixel)
                ? patch.Compare(_pyramid[Level], pixel * Scale, out _)
                : -1;
            if (previous > LeastPeak && previous >= beforePrevious && previous > correlation)
            {
                // Peaks are compared at their tops: the steps fall on some better than on others.
                Vector2 peak = previousPixel * Scale;
                float top = patch.Align(_pyramid[Level], ref peak, tolerance: 0.1f);
                second = Vector2.Distance(peak, position) > 1 ? Math.Max(second, Math.Min(best, top)) : second;
                (best, position) = top > best ? (top, peak) : (best, position);
            }

            (beforePrevious, previous, previousPixel) = (previous, correlation, pixel);
        }

        bool isUnique = 1 - second > UniquenessRatio * (1 - best) + UniquenessMargin;
        return best > LeastCorrelation && isUnique;
    }
}
