using System.Runtime.InteropServices;
using Midpoint.Geometry;

namespace Midpoint.Vision;

/// <summary>
/// Drops the tracks that do not move with the rest of the scene. It compares with a frame some way back, since over one
/// frame a point that slides is within the noise. The limit follows the median error, so a rolling shutter or a poor
/// calibration does not empty the image. Points that stay put among many that move may be on the vehicle, and would fit a camera
/// at rest: they have no say, and are left to <see cref="OwnBodyMask"/>.
/// </summary>
/// <remarks>
/// With the rotation known, two pairs fix the direction of travel. That is found by two-point RANSAC, from a fixed sequence of
/// pairs and with a truncated cost.
/// </remarks>
internal sealed class EpipolarFilter(double pixelAngle, int capacity)
{
    private const int CheckpointFrames = 6;
    private const int FewestPairs = 20, FittedPairs = 64, Trials = 24;

    /// <summary>In pixels.</summary>
    private const float SmallestLimit = 1.0f;

    private const float LimitOverMedian = 8;

    /// <summary>In pixels. A point that stays put stands apart if this share of all moves briskly.</summary>
    private const float StillFlow = 0.3f, BriskFlow = 3, LeastMovingShare = 0.25f;

    /// <summary>Fewer points that stay put cannot mislead the fit.</summary>
    private const int FewestStill = 5;

    /// <summary>Keeps the error finite for a point at the epipole.</summary>
    private const double EpipoleGuard = 1e-4;

    private readonly RelativeRotation _relativeRotation = new();
    private readonly List<BearingPair> _pairs = new(capacity), _sample = new(FittedPairs);
    private readonly List<double> _errors = new(capacity);
    private int _frames;

    /// <summary>Clears <see cref="Track.Found"/> of each outlier.</summary>
    public void Reject(List<Track> tracks)
    {
        double leastFlow = HasPointsThatStayPut(tracks) ? StillFlow * pixelAngle : 0;
        _pairs.Clear();
        foreach (Track track in tracks)
        {
            if (Flow(track) >= leastFlow)
            {
                _pairs.Add(new(track.Checkpoint!.Value, track.Bearing));
            }
        }

        // Every second frame is often enough, and halves the cost.
        _frames++;
        if (_frames % 2 != 0 || _pairs.Count < FewestPairs || !TryFitMotion(out Matrix3D turn, out Vector3D travel))
        {
            return;
        }

        _errors.Clear();
        foreach (BearingPair pair in _pairs)
        {
            _errors.Add(EpipolarError(pair.First, turn * pair.Second, travel));
        }

        _errors.Sort();
        double limit = Math.Max(SmallestLimit * pixelAngle, LimitOverMedian * _errors[_errors.Count / 2]);
        foreach (Track track in tracks)
        {
            if (Flow(track) >= leastFlow && EpipolarError(track.Checkpoint!.Value, turn * track.Bearing, travel) > limit)
            {
                track.Found = null;
            }
        }
    }

    /// <summary>Makes this frame the one to compare with, when that is due.</summary>
    public void Advance(List<Track> tracks)
    {
        if (_frames >= CheckpointFrames || _pairs.Count < FewestPairs)
        {
            _frames = 0;
            foreach (Track track in tracks)
            {
                track.Checkpoint = track.Bearing;
            }
        }
    }

    /// <summary>The angle between a bearing and its epipolar plane.</summary>
    private static double EpipolarError(Vector3D first, Vector3D second, Vector3D travel)
    {
        Vector3D normal = travel.Cross(first);
        return Math.Abs(normal.Dot(second)) / Math.Sqrt(normal.SquaredLength + EpipoleGuard);
    }

    /// <summary>The angle by which a living track has moved since the checkpoint, if it is that old.</summary>
    private static double? Flow(Track track) => track.Found is null ? null : (track.Bearing - track.Checkpoint)?.Length;

    private bool HasPointsThatStayPut(List<Track> tracks)
    {
        int all = 0, still = 0, brisk = 0;
        foreach (Track track in tracks)
        {
            double? pixels = Flow(track) / pixelAngle;
            all += pixels is null ? 0 : 1;
            still += pixels < StillFlow ? 1 : 0;
            brisk += pixels > BriskFlow ? 1 : 0;
        }

        return still >= FewestStill && brisk >= Math.Max(FewestPairs, LeastMovingShare * all);
    }

    /// <summary>The turn from a sample of the pairs; then the direction of travel by consensus, which two pairs fix.</summary>
    private bool TryFitMotion(out Matrix3D turn, out Vector3D travel)
    {
        _sample.Clear();
        int count = Math.Min(FittedPairs, _pairs.Count);
        for (int i = 0; i < count; i++)
        {
            _sample.Add(_pairs[i * _pairs.Count / count]);
        }

        Span<BearingPair> sample = CollectionsMarshal.AsSpan(_sample);
        bool found = _relativeRotation.TryEstimate(sample, 0.5 * pixelAngle, out Rotation rotation);
        turn = rotation.ToMatrix();
        foreach (ref BearingPair pair in sample)
        {
            pair = pair with { Second = turn * pair.Second };
        }

        travel = Vector3D.UnitZ;
        double best = double.MaxValue;
        for (int trial = 0; trial < Trials; trial++)
        {
            BearingPair a = sample[trial * 5 % count], b = sample[(trial * 11 + count / 2) % count];
            Vector3D candidate = a.First.Cross(a.Second).Cross(b.First.Cross(b.Second)).Normalized();
            double cost = 0;
            foreach (BearingPair pair in sample)
            {
                cost += Math.Min(pixelAngle, EpipolarError(pair.First, pair.Second, candidate));
            }

            (best, travel) = cost < best ? (cost, candidate) : (best, travel);
        }

        return found && best < double.MaxValue;
    }
}
