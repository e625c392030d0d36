using Midpoint.Geometry;
using Midpoint.Sensors;
using static System.FormattableString;

namespace Midpoint.Fusion.Diagnosis;

/// <summary>The misfit of a part of a run, or of a trial.</summary>
internal readonly record struct Period(long StartNs, long EndNs, Misfit Misfit);

/// <summary>Puts the outcome of trials into words.</summary>
/// <param name="originNs">The time from which seconds are counted.</param>
internal sealed class Verdicts(long originNs)
{
    public const string DisagreementCode = "sensors-disagree";

    private const int MostSpans = 5;

    /// <summary>A sensor's own misfit from which it is named as a party to a disagreement.</summary>
    private const double Involved = 0.5;

    /// <summary>A rival with less than so many times the winner's misfit leaves it open which part is at fault.</summary>
    private const double Tied = 1.5;

    /// <param name="best">The candidates that beat the rig as it stands, best first.</param>
    public IReadOnlyList<Finding> Cause(Candidate standing, Candidate[] best)
    {
        Candidate winner = best[0];
        Candidate[] rivals = [.. best.Skip(1).Where(other => other.Total - winner.Total < Contest.Clear)];
        string advice = $"{Evidence(standing, winner)} Use {Arguments(winner)}"
            + string.Concat(rivals.Select(rival =>
                $" ; or, less likely, if for {rival.Mistakes[^1].Sensor} {rival.Mistakes[^1].Mistake}, {Arguments(rival)}"));
        Explanation last = winner.Mistakes[^1];
        bool isAmbiguous = rivals.Any(rival => rival.Total < Tied * winner.Total
            && (rival.Mistakes[^1].Code, rival.Mistakes[^1].Sensor) != (last.Code, last.Sensor));
        return
        [
            .. winner.Mistakes.Select(mistake => isAmbiguous && mistake == last
                ? new Finding(DisagreementCode, Severity.Warning, "The sensors disagree, and the motion does not tell why. "
                    + $"It may be that for {last.Sensor} {last.Mistake}. {advice}")
                : new Finding(mistake.Code, Severity.Warning, $"{mistake.Sensor}: The data fit as if {mistake.Mistake}. {advice}")),
        ];
    }

    /// <param name="without">The rigs that fit with one sensor left out, best first.</param>
    public Finding Omission(Candidate standing, Candidate[] without)
    {
        string names = string.Join(" and ", without.Select(rest => rest.Mistakes[0].Sensor));
        string opening = without.Length == 1
            ? $"{names}: It disagrees with the other sensors, which fit without it."
            : $"{names} disagree: the data fit with any one of them left out.";
        return new(DisagreementCode, Severity.Warning, $"{opening} {Evidence(standing, without[0])} "
            + $"Check the mounting, clock and units, or use {string.Join(" or ", without.Select(Arguments))}");
    }

    /// <summary>
    /// Null unless the sensors disagree gravely in several periods of a run. The IMU's misfit alone is not enough, since over
    /// minutes a sound IMU's learnt noise can grow as far.
    /// </summary>
    public Finding? OfRun(IReadOnlyList<Period> periods) => Disagreement(periods, [.. periods.Where(period =>
        period.Misfit.Disagreement >= Misfit.Grave && period.Misfit.Disagreement - period.Misfit.Imu >= Contest.Clear)]);

    /// <summary>Null unless the sensors disagree in several trials.</summary>
    public Finding? OfTrials(IEnumerable<Trial> trials)
    {
        Period[] periods = [.. trials.Select(trial => new Period(trial.Stretch.StartNs, trial.Stretch.EndNs, trial.Misfit))];
        return Disagreement(periods, [.. periods.Where(period => period.Misfit.Disagreement >= Misfit.Suspect)]);
    }

    /// <summary>Null unless the pose was hardly held in any trial. Poor motion does that too, so it is only a note.</summary>
    public Finding? OfIdleTrials(IReadOnlyList<Trial> trials) =>
        trials.Count < Contest.LeastStretches || trials.Any(trial => trial.Misfit.Idleness < Misfit.Grave) ? null
        : new("fit-unknown", Severity.Info,
            $"The pose was hardly held at {Spans(trials.Select(trial => (trial.Stretch.StartNs, trial.Stretch.EndNs)))}, as stated "
            + "or under any explanation, so the rig could not be judged. Either the motion tells too little, or a clock or a "
            + "mounting is far off. A run says what it is waiting for.");

    private Finding? Disagreement(IReadOnlyList<Period> periods, Period[] bad)
    {
        if (bad.Length < Contest.LeastStretches)
        {
            return null;
        }

        // Where no sensor stands out, the IMU's noise has taken up the difference from all of them.
        ILookup<string, double> sensors =
            bad.SelectMany(period => period.Misfit.Sensors).ToLookup(sensor => sensor.Name, sensor => sensor.Misfit);
        double least = sensors.Any(sensor => sensor.Average() >= Involved) ? Involved : 0;
        string parties = string.Join(" and ", sensors.Where(sensor => sensor.Average() >= least).Select(sensor => sensor.Key));
        bool fitsElsewhere = periods.Any(period => !period.Misfit.IsSuspect);
        return new(DisagreementCode, Severity.Warning,
            $"The IMU disagrees with {(parties is "" ? "the other sensors" : parties)} at "
            + $"{Spans(bad.Select(period => (period.StartNs, period.EndNs)))}, so do not trust the poses there. "
            + "No mistake in the settings was found to explain it. " + (fitsElsewhere
                ? "The same rig fits at other times, so look first at the data of those seconds."
                : "Check the mountings, the lens, the clocks and the units."));
    }

    private static string Arguments(Candidate candidate) => string.Join(' ', candidate.Amendment.Arguments);

    private static string Misfits(Candidate candidate) =>
        string.Join(", ", candidate.Trials.Select(trial => Invariant($"{trial.Misfit.Total:F1}")));

    private string Evidence(Candidate standing, Candidate better)
    {
        IEnumerable<string> spans = standing.Trials.Select(trial => Span((trial.Stretch.StartNs, trial.Stretch.EndNs)));
        return $"In trials at {string.Join(", ", spans)} the misfit fell from {Misfits(standing)} to {Misfits(better)}; "
            + "a sound rig has about 1 or less.";
    }

    /// <summary>Periods that touch are given as one.</summary>
    private string Spans(IEnumerable<(long StartNs, long EndNs)> periods)
    {
        List<(long StartNs, long EndNs)> joined = [];
        foreach (var (startNs, endNs) in periods)
        {
            if (joined is [.., var last] && last.EndNs >= startNs)
            {
                joined[^1] = (last.StartNs, endNs);
            }
            else
            {
                joined.Add((startNs, endNs));
            }
        }

        return string.Join(", ", joined.Take(MostSpans).Select(Span)) + (joined.Count > MostSpans ? " and later" : "");
    }

    private string Span((long StartNs, long EndNs) span) =>
        Invariant($"{Nanoseconds.ToSeconds(span.StartNs - originNs):F0} to {Nanoseconds.ToSeconds(span.EndNs - originNs):F0} s");
}
