using Midpoint.Estimation;
using Midpoint.Recordings;

namespace Midpoint.Fusion.Diagnosis;

/// <summary>Finds the amendments that fit clearly better than a rig as it stands. Only the best get every stretch.</summary>
internal sealed class Contest(EstimatorOptions options)
{
    /// <summary>A difference of misfit on one stretch that is clear, and one that chance may make.</summary>
    public const double Clear = 0.8, Chance = 0.4;

    /// <summary>Blame needs clear evidence from this many stretches.</summary>
    public const int LeastStretches = 2;

    private const int Finalists = 4;

    /// <summary>The share of a sensor's tested readings that an entry must keep.</summary>
    private const double LeastTested = 0.7;

    /// <summary>The most misfit with which an entry may still be one of two cures.</summary>
    private const double MostPromising = 4;

    /// <summary>How far behind the best so far a trial may fall before it is given up.</summary>
    private const double Lag = 1.5;

    /// <summary>The entries that are clearly better on several stretches and worse on none, best first.</summary>
    /// <param name="isRepeat">Whether to begin on another stretch, since even the right entry can fail on one by chance.</param>
    public Candidate[] Hold(
        Candidate standing, IEnumerable<(Explanation Mistake, Amendment Amendment)> entries, bool isRepeat = false)
    {
        // The best stretch may hide the mistake, and the worst may be bad whatever the rig.
        Trial heat = standing.Trials.OrderByDescending(trial => trial.Misfit.Total).ElementAt(isRepeat ? 0 : 1);
        List<(Explanation Mistake, Amendment Amendment, Trial Trial)> qualified = [];
        double bar = Math.Min(heat.Misfit.Total - Clear, MostPromising);
        foreach (var (mistake, amendment) in entries)
        {
            Trial trial = Trial.Run(heat.Stretch, amendment, options, hopeless: bar + Chance);
            if (trial.Misfit.Total <= bar)
            {
                qualified.Add((mistake, amendment, trial));
                bar = Math.Min(bar, trial.Misfit.Total + Lag);
            }
        }

        return
        [
            .. qualified.Where(entry => entry.Trial.Misfit.Total <= bar).OrderBy(entry => entry.Trial.Misfit.Total).Take(Finalists)
                .Select(entry => new Candidate([.. standing.Mistakes, entry.Mistake], entry.Amendment, [.. standing.Trials.Select(
                    old => ReferenceEquals(old, heat) ? entry.Trial : Trial.Run(old.Stretch, entry.Amendment, options))]))
                .Where(candidate => Beats(candidate, standing)).OrderBy(candidate => candidate.Total),
        ];
    }

    private static bool Beats(Candidate candidate, Candidate standing)
    {
        // Where the rig fits neither way, the data are bad, and which is worse says nothing.
        double[] gains = [.. standing.Trials.Zip(candidate.Trials)
            .Select(pair => (Before: pair.First.Misfit.Total, After: pair.Second.Misfit.Total))
            .Select(pair => pair.Before > Misfit.Grave ? Math.Max(pair.Before - pair.After, 0) : pair.Before - pair.After)];

        // A setting that only puts a sensor's readings out of reach explains nothing.
        bool silences =
            candidate.Amendment.Rig.Aids.Any(aid => candidate.Tested(aid.Name) < LeastTested * standing.Tested(aid.Name));
        return !silences && gains.Count(gain => gain >= Clear) >= LeastStretches && gains.Min() > -Chance;
    }
}
