using Midpoint.Geometry;
using Midpoint.Vision;

namespace Midpoint.Estimation.Loops;

/// <summary>A keyframe to be recognised, and where the odometry believes it to be.</summary>
/// <param name="Depth">The median distance of its landmarks.</param>
/// <param name="Drift">How far the odometry may have strayed since the latest visit.</param>
internal readonly record struct PlaceQuery(
    long TimeNs, DescribedView View, Pose WorldFromCamera, double Depth, YawPose MapFromWorld, Drift Drift);

/// <summary>A place that geometry has verified.</summary>
/// <param name="MapFromWorld">The correction that it implies, in the frame of the place's part.</param>
/// <param name="Drift">Between the keyframe and the place, along the graph.</param>
internal sealed record Recognition(long TimeNs, int Place, ViewMatch Match, YawPose MapFromWorld, Drift Drift)
{
    /// <summary>Whether it knows far more than the graph did. Such a match goes before a better view of a place nearby.</summary>
    public bool IsNews => Drift.Position > 16 * Match.Variance + PlaceRecogniser.Distant;
}

/// <summary>
/// Finds the known place that a keyframe shows. Appearance proposes and geometry verifies; but a repeated texture passes both,
/// so a match must also lie within the odometry's drift, have no rival, and agree with the keyframe before.
/// </summary>
internal sealed class PlaceRecogniser(PlaceMap map, double pixelAngle)
{
    /// <summary>The variance of drift from which a place counts as a long way round.</summary>
    public const double Distant = 0.06 * 0.06;

    private const int Candidates = 3;
    private const float FewestVotes = 6;

    /// <summary>How many keyframes in a row must agree, where odometry bounds the result and where it does not.</summary>
    private const int Confirmations = 2, UnboundedConfirmations = 3;

    private const long LongestPauseNs = 3 * Nanoseconds.PerSecond / 2;

    private readonly ViewMatcher _matcher = new(pixelAngle);
    private readonly List<Recognition> _verified = [];
    private float[] _votes = [];
    private Recognition? _previous;
    private int _streak;

    /// <summary>How many places the latest keyframe matched, before confirmation.</summary>
    public int Verified => _verified.Count;

    /// <summary>Forgets the keyframes so far, when the world frame has changed.</summary>
    public void Forget() => _previous = null;

    /// <param name="places">How many places, from the first, are old enough to count.</param>
    /// <param name="drifts">From the latest visit to each place; empty when nothing joins the keyframe to the map.</param>
    public Recognition? Recognise(in PlaceQuery query, int places, ReadOnlySpan<Drift> drifts)
    {
        Verify(query, places, drifts);
        Recognition? best = _verified.MinBy(found => (!found.IsNews, found.Match.Variance));
        if (best is null)
        {
            return null;
        }

        bool isBounded = double.IsFinite(best.Drift.Position);
        foreach (Recognition rival in _verified)
        {
            if (!isBounded && map.Graph.Parts[rival.Place] == map.Graph.Parts[best.Place] && !Agree(rival, best, query))
            {
                _previous = null;
                return null;
            }
        }

        _streak = _previous is not null && query.TimeNs - _previous.TimeNs <= LongestPauseNs && Agree(_previous, best, query) ? _streak + 1 : 1;
        _previous = best;
        return _streak >= (isBounded ? Confirmations : UnboundedConfirmations) ? best : null;
    }

    /// <summary>Whether two corrections put the keyframe within some distance and yaw of one another.</summary>
    private static bool AreWithin(in YawPose a, in YawPose b, in PlaceQuery query, double distance, double yaw) =>
        (a * query.WorldFromCamera.Position - b * query.WorldFromCamera.Position).Length < distance && Math.Abs(YawPose.Wrap(a.Yaw - b.Yaw)) < yaw;

    private bool Agree(Recognition a, Recognition b, in PlaceQuery query) =>
        map.Graph.Parts[a.Place] == map.Graph.Parts[b.Place] && AreWithin(a.MapFromWorld, b.MapFromWorld, query, 0.1 + 0.04 * query.Depth, 0.05);

    private void Verify(in PlaceQuery query, int places, ReadOnlySpan<Drift> drifts)
    {
        _verified.Clear();
        _votes = _votes.Length < map.Count ? new float[2 * map.Count] : _votes;
        Array.Clear(_votes);
        map.Index.Vote(query.View.Features.Span, _votes);
        Vector3D position = query.MapFromWorld * query.WorldFromCamera.Position;
        for (int candidate = 0; candidate <= Candidates; candidate++)
        {
            // The last turn is kept for the distant places, which nearby ones would otherwise always outvote.
            (int best, float most, Drift bestDrift) = (-1, FewestVotes, default);
            for (int place = 0; place < places; place++)
            {
                if (_votes[place] > most && (drifts.IsEmpty ? Drift.Unknown : drifts[place] + query.Drift) is var drift
                    && (candidate < Candidates || drift.Position > Distant)
                    && (map.Graph.Poses[place].Position - position).Length < drift.PositionLimit + query.Depth)
                {
                    (best, most, bestDrift) = (place, _votes[place], drift);
                }
            }

            if (best < 0)
            {
                return;
            }

            _votes[best] = 0;
            if (_matcher.Match(map[best], query.View) is { } match)
            {
                YawPose implied = map.Graph.Poses[best] * Visit.Locate(query.WorldFromCamera, match.EarlierFromCamera).Inverse();
                double slack = 3 * Math.Sqrt(match.Variance);
                if (slack < 0.1 * query.Depth && AreWithin(implied, query.MapFromWorld, query, bestDrift.PositionLimit + slack, bestDrift.YawLimit))
                {
                    _verified.Add(new Recognition(query.TimeNs, best, match, implied, bestDrift));
                }
            }
        }
    }
}
