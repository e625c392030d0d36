using Midpoint.Fusion.Diagnosis;
using Midpoint.Recordings;
using Midpoint.Sensors;

namespace Midpoint.Fusion;

/// <summary>Names what is wrong with a recording, by rules and by short trials of the estimator under each explanation.</summary>
public static class FitCheck
{
    /// <summary>
    /// What <see cref="RecordingCheck.All"/> finds and, unless that is an error, what trials show. The gravest come first.
    /// </summary>
    /// <param name="fusion">The settings of the estimator and the tracker.</param>
    /// <exception cref="InputException">One of those settings is out of range.</exception>
    public static IReadOnlyList<Finding> All(string path, RecordingOptions options, FusionOptions? fusion = null)
    {
        IReadOnlyList<Finding> byRule = RecordingCheck.All(path, options);
        if (byRule.Any(finding => finding.Severity == Severity.Error))
        {
            return byRule;
        }

        fusion ??= new();
        string[] known = [.. byRule.Select(finding => finding.Code)];
        var recording = Recording.Open(path, options);
        IReadOnlyList<Finding> byTrial = Diagnostician.CanJudge(recording.Rig)
            ? new RecordingDiagnosis(recording, fusion.Estimator, fusion.Tracker).BeforeRun(known)
            : [];
        return [.. byRule.Concat(byTrial.Select(options.Weigh)).OrderByDescending(finding => finding.Severity)];
    }
}
