using Midpoint.Estimation;
using Midpoint.Recordings;
using Midpoint.Sensors;

namespace Midpoint.Fusion.Diagnosis;

/// <summary>Seeks the cause of a bad fit: one mistake, then two, then a sensor without which the others agree.</summary>
/// <param name="explain">Lists the mistakes to try on a rig.</param>
/// <param name="originNs">The time from which messages count their seconds.</param>
internal sealed class Diagnostician(
    Amendment stated, EstimatorOptions options, Func<Amendment, IEnumerable<Explanation>> explain, long originNs)
{
    private readonly Contest _contest = new(options);
    private readonly Verdicts _verdicts = new(originNs);

    /// <summary>For a recording, of which all that was read can be amended.</summary>
    public static Diagnostician For(Recording recording, EstimatorOptions options)
    {
        // A board's deltas are integrated already, and no setting changes their axes.
        bool hasSamples = recording.ReadImu().FirstOrDefault() is ImuMeasurement;
        return new(Amendment.Of(recording), options, amendment =>
        [
            .. Explanations.OfCalibration(amendment.Rig), .. hasSamples ? Explanations.OfSamples(amendment) : [],
            .. Explanations.OfReadings(amendment),
        ], recording.StartNs);
    }

    /// <summary>Whether the rig has a sensor that can contradict the IMU's path.</summary>
    public static bool CanJudge(Rig rig) =>
        (rig.Cameras.Count > 0 || rig.Aids.Any(Explanations.ShowsMotion)) && rig.Aids.All(aid => aid.Kind != AidingKind.Custom);

    /// <summary>A trial of the rig as it is stated.</summary>
    public Trial Try(Stretch stretch) => Trial.Run(stretch, stated, options);

    /// <summary>Names the cause of the misfit in trials of the rig as stated. Empty if they fit, or if none is found.</summary>
    public IReadOnlyList<Finding> Explain(IReadOnlyList<Trial> trials)
    {
        if (trials.Count(trial => trial.Misfit.Total >= Contest.Clear) < Contest.LeastStretches)
        {
            return [];
        }

        var standing = new Candidate([], stated, trials);
        Candidate[] best = Improve(standing, explain(stated)) switch
        {
            [{ Fits: false } partial, ..] => Complete(standing, partial),
            [] when trials.All(trial => trial.Misfit.IsSuspect) => Improve(standing, explain(stated), isRepeat: true),
            var found => found,
        };
        if (best is [{ Fits: true }, ..])
        {
            return _verdicts.Cause(standing, best);
        }

        Candidate[] without = [.. _contest.Hold(standing, Omissions()).Where(candidate => candidate.Fits)];
        bool isContradicted = trials.Count(trial => trial.Misfit.Disagreement >= Misfit.Suspect) >= Contest.LeastStretches;
        return isContradicted && without.Length > 0 ? [_verdicts.Omission(standing, without)] : [];
    }

    private static Amendment? Amend(Amendment amendment, Explanation mistake)
    {
        try
        {
            Amendment amended = amendment.With(mistake.Settings);
            _ = amended.Apply([]);
            return amended;
        }
        catch (InputException)
        {
            // On top of what is stated, the cure is beyond what a user could set.
            return null;
        }
    }

    private Candidate[] Improve(Candidate standing, IEnumerable<Explanation> mistakes, bool isRepeat = false) => _contest.Hold(
        standing,
        from mistake in mistakes
        let amended = Amend(standing.Amendment, mistake)
        where amended is not null
        select (mistake, amended),
        isRepeat);

    /// <summary>Seeks a second mistake. If that is enough by itself, the first had won by chance.</summary>
    private Candidate[] Complete(Candidate standing, Candidate partial)
    {
        Candidate[] pairs = Improve(partial, explain(partial.Amendment));
        if (pairs is not [{ Mistakes: [_, var second] } pair, ..])
        {
            return [];
        }

        Candidate[] alone = Improve(standing, [second], isRepeat: true);
        return alone is [var single] && single.Total < pair.Total + Contest.Clear ? alone : pairs;
    }

    private IEnumerable<(Explanation, Amendment)> Omissions() =>
        from sensor in stated.Rig.Cameras.Select(camera => camera.Name).Concat(stated.Rig.Aids.Select(aid => aid.Name))
        let rest = stated.Without(sensor)
        where CanJudge(rest.Rig)
        select (new Explanation(Verdicts.DisagreementCode, sensor, "it is left out"), rest);
}
