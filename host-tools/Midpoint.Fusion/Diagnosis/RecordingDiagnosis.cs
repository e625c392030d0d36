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

    private const string TimeOffset = "time-offset";

    /// <summary>The faults that the estimator copes with, and names itself.</summary>
    private static readonly string[] CopedWith =
    [
        "baseline-wrong", "clock-jump", "fixes-frozen", "frames-repeated", "imu-gains", "lens-calibration", "own-body",
        "rolling-shutter", "stamps-jitter", TimeOffset,
    ];

    private readonly Diagnostician _diagnostician = Diagnostician.For(recording, options);
    private readonly Verdicts _verdicts = new(recording.StartNs);

    /// <summary>The cause of a bad fit; or else where the fit is bad, and what a run would have to cope with.</summary>
    /// <param name="known">The codes of faults that have been named already, and need no second mention.</param>
    public IReadOnlyList<Finding> BeforeRun(IReadOnlyList<string> known)
    {
        List<Trial> trials = [];
        foreach (Trial trial in Trials())
        {
            trials.Add(trial);
            bool isSettled = trials is [{ Misfit.Total: < Sound }] && trial.Findings.All(finding => finding.Code != TimeOffset);
            if (isSettled && recording.Rig.Cameras.Count > 0)
            {
                break;
            }
        }

        if (_diagnostician.Explain(trials) is [_, ..] causes)
        {
            return causes;
        }

        IEnumerable<Finding> coped = Coped(trials).Where(finding => !known.Contains(finding.Code));
        return (_verdicts.OfTrials(trials) ?? _verdicts.OfIdleTrials(trials)) is { } doubt ? [doubt, .. coped] : [.. coped];
    }

    /// <summary>The cause of a run's bad fit, or else where it was bad.</summary>
    public IReadOnlyList<Finding> AfterRun(IReadOnlyList<Period> periods)
    {
        Trial[] trials = [.. Trials()];
        return _diagnostician.Explain(trials) is [_, ..] causes ? causes
            : (_verdicts.OfRun(periods) ?? _verdicts.OfTrials(trials)) is { } disagreement ? [disagreement]
            : [];
    }

    /// <summary>
    /// What an estimator learns while it does not fit would blame sound parts, and so would a time offset from one stretch.
    /// </summary>
    private static IEnumerable<Finding> Coped(IEnumerable<Trial> trials) =>
        from trial in trials
        where trial.Misfit.Disagreement < Misfit.Suspect
        from finding in trial.Findings.OrderByDescending(finding => finding.Severity).DistinctBy(finding => finding.Code)
        where CopedWith.Contains(finding.Code)
        group finding by finding.Code into alike
        where alike.Key != TimeOffset || alike.Count() >= Contest.LeastStretches
        select alike.MaxBy(finding => finding.Severity);

    private IEnumerable<Trial> Trials() =>
        StretchPlan.For(recording).Select(span => _diagnostician.Try(Stretch.Read(recording, span.StartNs, span.EndNs, tracker)));
}
