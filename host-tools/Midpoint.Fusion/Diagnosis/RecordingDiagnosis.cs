using Midpoint.Estimation;
using Midpoint.Recordings;
using Midpoint.Sensors;
using Midpoint.Vision;

namespace Midpoint.Fusion.Diagnosis;

/// <summary>Tries a recording's rig on stretches of it: before a run, or after one that fitted badly.</summary>
internal sealed class RecordingDiagnosis(Recording recording, EstimatorOptions options, TrackerOptions tracker)
{
    /// <summary>With a camera, a first trial with less misfit than this settles the matter.</summary>
    private const double Sound = 0.6;

    /// <summary>The faults that the estimator copes with, and names itself.</summary>
    private static readonly string[] CopedWith =
    [
        "baseline-wrong", "clock-jump", "fixes-frozen", "frames-repeated", "imu-gains", "lens-calibration", "own-body",
        "rolling-shutter", "stamps-jitter", "time-offset",
    ];

    private readonly Diagnostician _diagnostician = Diagnostician.For(recording, options);

    /// <summary>The cause of a bad fit; or else where the fit is bad, and what a run would have to cope with.</summary>
    /// <param name="known">The codes of faults that have been named already, and need no second mention.</param>
    public IReadOnlyList<Finding> BeforeRun(IReadOnlyList<string> known)
    {
        List<Trial> trials = [];
        foreach (Trial trial in Trials())
        {
            trials.Add(trial);
            if (trials is [{ Misfit.Total: < Sound }] && recording.Rig.Cameras.Count > 0)
            {
                break;
            }
        }

        if (_diagnostician.Explain(trials) is [_, ..] causes)
        {
            return causes;
        }

        // What an estimator learns while it does not fit would blame sound parts.
        IEnumerable<Finding> coped = trials.Where(trial => trial.Misfit.Disagreement < Misfit.Suspect)
            .SelectMany(trial => trial.Findings).Where(finding => CopedWith.Except(known).Contains(finding.Code))
            .OrderByDescending(finding => finding.Severity).DistinctBy(finding => finding.Code);
        return [.. Disagreement(Periods(trials)), .. coped];
    }

    /// <summary>The cause of a run's bad fit, or else where it was bad.</summary>
    public IReadOnlyList<Finding> AfterRun(IReadOnlyList<Period> periods)
    {
        Trial[] trials = [.. Trials()];
        return _diagnostician.Explain(trials) is [_, ..] causes ? causes
            : Disagreement(periods) is [_] inRun ? inRun
            : Disagreement(Periods(trials));
    }

    private static Period[] Periods(IEnumerable<Trial> trials) =>
        [.. trials.Select(trial => new Period(trial.Stretch.StartNs, trial.Stretch.EndNs, trial.Misfit))];

    private Finding[] Disagreement(IReadOnlyList<Period> periods) =>
        _diagnostician.Disagreement(periods) is { } found ? [found] : [];

    private IEnumerable<Trial> Trials() =>
        StretchPlan.For(recording).Select(span => _diagnostician.Try(Stretch.Read(recording, span.StartNs, span.EndNs, tracker)));
}
