using Midpoint.Estimation.Loops.Graph;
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
    /// <summary>The variance of drift from which a place counts as a long way round.</summary>
    public const double Distant = 0.06 * 0.06;

    /// <summary>Whether it knows far more than the graph did. Such a match goes before a better view of a place nearby.</summary>
    public bool IsNews => Drift.Position > 16 * Match.Variance + Distant;
}

/// <summary>
/// Finds the known place that a keyframe shows. Appearance proposes and geometry verifies; but a repeated texture passes both,
/// so a match must also lie within the odometry's drift and agree with the keyframes before. Where the drift leaves room for
/// a look-alike, the view must moreover fit nowhere else.
/// </summary>
internal sealed class PlaceRecogniser(PlaceMap map, double pixelAngle)
{
    private const int Candidates = 3, RivalCandidates = 10;
    private const float FewestVotes = 6;

    /// <summary>How many keyframes in a row must agree, where odometry bounds the result and where it does not.</summary>
    private const int Confirmations = 2, UnboundedConfirmations = 3;

    /// <summary>
    /// Each view that fits two places asks for one more confirmation, up to a limit; ten other views take one back.
    /// </summary>
    private const double MostAmbiguity = 12, AmbiguityDecay = 0.1;

    /// <summary>As shares of the scene's depth: how near a look-alike may be, and how uncertain a match.</summary>
    private const double LookAlikeDistance = 0.25, MostMatchSigma = 0.03;

    /// <summary>Two matches agree within these metres plus this share of the scene's depth, and within these radians.</summary>
    private const double AgreeingDistance = 0.1, AgreeingShare = 0.04, AgreeingYaw = 0.05;

    private const long LongestPauseNs = 3 * Nanoseconds.PerSecond / 2;

    private readonly ViewMatcher _matcher = new(pixelAngle);
    private readonly List<Recognition> _verified = [];
    private float[] _votes = [];
    private Recognition? _previous;
    private double _ambiguity;
    private int _streak;

    /// <summary>How many places the latest keyframe matched, before confirmation.</summary>
    public int Verified => _verified.Count;

    /// <summary>Forgets the keyframes so far, when the world frame has changed.</summary>
    public void Forget() => _previous = null;

    /// <param name="places">How many places, from the first, are old enough to count.</param>
    /// <param name="drifts">From the latest visit to each place; empty when nothing joins the keyframe to the map.</param>
    public Recognition? Recognise(in PlaceQuery query, int places, ReadOnlySpan<Drift> drifts)
    {
        _ambiguity = Math.Max(0, _ambiguity - AmbiguityDecay);
        if (FindBest(query, places, drifts) is not { } best)
        {
            return null;
        }

        bool isBounded = IsBounded(best, query);
        _streak = _previous is not null && query.TimeNs - _previous.TimeNs <= LongestPauseNs && Agree(_previous, best, query)
            ? _streak + 1
            : 1;
        _previous = best;
        bool isAmbiguous = !isBounded && FindRival(best, query, drifts);
        if (isAmbiguous)
        {
            (_previous, _ambiguity) = (null, Math.Min(MostAmbiguity, _ambiguity + 1));
            return null;
        }

        return _streak >= (isBounded ? Confirmations : UnboundedConfirmations + (int)_ambiguity) ? best : null;
    }

    /// <summary>Whether odometry leaves too little room for a look-alike to be taken for the place.</summary>
    private static bool IsBounded(Recognition found, in PlaceQuery query) =>
        found.Drift.PositionLimit < LookAlikeDistance * query.Depth;

    private static bool IsPlausible(Recognition found, in PlaceQuery query) => AreWithin(
        found.MapFromWorld, query.MapFromWorld, query,
        found.Drift.PositionLimit + 3 * Math.Sqrt(found.Match.Variance), found.Drift.YawLimit);

    /// <summary>Whether two corrections put the keyframe within some distance and yaw of one another.</summary>
    private static bool AreWithin(in YawPose a, in YawPose b, in PlaceQuery query, double distance, double yaw) =>
        (a * query.WorldFromCamera.Position - b * query.WorldFromCamera.Position).Length < distance
            && Math.Abs(YawPose.Wrap(a.Yaw - b.Yaw)) < yaw;

    private static Drift DriftTo(int place, in PlaceQuery query, ReadOnlySpan<Drift> drifts) =>
        drifts.IsEmpty ? Drift.Unknown : drifts[place] + query.Drift;

    private bool Agree(Recognition a, Recognition b, in PlaceQuery query, double leniency = 1) =>
        map.Graph.Parts[a.Place] == map.Graph.Parts[b.Place]
        && AreWithin(a.MapFromWorld, b.MapFromWorld, query, leniency * (AgreeingDistance + AgreeingShare * query.Depth),
            leniency * AgreeingYaw);

    private Recognition? FindBest(in PlaceQuery query, int places, ReadOnlySpan<Drift> drifts)
    {
        _verified.Clear();
        _votes = _votes.Length < map.Count ? new float[2 * map.Count] : _votes;
        Array.Clear(_votes);
        map.Index.Vote(query.View.Features.Span, _votes);
        Vector3D position = query.MapFromWorld * query.WorldFromCamera.Position;
        Recognition? best = null;
        for (int candidate = 0; candidate <= Candidates; candidate++)
        {
            // The last turn is kept for the distant places, which nearby ones would otherwise always outvote.
            (int next, float most) = (-1, FewestVotes);
            for (int place = 0; place < places; place++)
            {
                if (_votes[place] > most && DriftTo(place, query, drifts) is var drift
                    && (candidate < Candidates || drift.Position > Recognition.Distant)
                    && (map.Graph.Poses[place].Position - position).Length < drift.PositionLimit + query.Depth)
                {
                    (next, most) = (place, _votes[place]);
                }
            }

            Recognition? found = next >= 0 ? Verify(next, query, drifts) : null;
            if (found is not null && IsPlausible(found, query)
                && (best is null || (!found.IsNews, found.Match.Variance).CompareTo((!best.IsNews, best.Match.Variance)) < 0))
            {
                best = found;
            }
        }

        return best;
    }

    /// <summary>Looks further down the votes for a place that fits too and lies elsewhere, or where the camera cannot be.</summary>
    private bool FindRival(Recognition best, in PlaceQuery query, ReadOnlySpan<Drift> drifts)
    {
        for (int candidate = 0; candidate < RivalCandidates; candidate++)
        {
            float most = _votes.Max();
            if (most > FewestVotes)
            {
                Verify(Array.IndexOf(_votes, most), query, drifts);
            }
        }

        foreach (Recognition other in _verified)
        {
            // A look-alike that odometry rules out gives the pattern's period, which must be long beside the drift.
            if (IsPlausible(other, query)
                ? map.Graph.Parts[other.Place] == map.Graph.Parts[best.Place] && !IsBounded(other, query)
                    && !Agree(other, best, query, leniency: 2)
                : AreWithin(other.MapFromWorld, query.MapFromWorld, query, 1.5 * best.Drift.PositionLimit, double.PositiveInfinity))
            {
                return true;
            }
        }

        return false;
    }

    private Recognition? Verify(int place, in PlaceQuery query, ReadOnlySpan<Drift> drifts)
    {
        _votes[place] = 0;
        if (_matcher.Match(map[place], query.View) is not { } match || Math.Sqrt(match.Variance) > MostMatchSigma * query.Depth)
        {
            return null;
        }

        YawPose implied = map.Graph.Poses[place] * Visit.Locate(query.WorldFromCamera, match.EarlierFromCamera).Inverse();
        _verified.Add(new Recognition(query.TimeNs, place, match, implied, DriftTo(place, query, drifts)));
        return _verified[^1];
    }
}
