using Midpoint.Estimation;
using Midpoint.Geometry;
using Midpoint.Recordings;
using Midpoint.Sensors;
using Midpoint.Vision;

namespace Midpoint.Fusion.Diagnosis;

/// <summary>A run's part in diagnosis. It costs next to nothing while the run fits.</summary>
internal sealed class RunDiagnosis
{
    private readonly RunWatch _watch;
    private readonly LiveDiagnosis? _live;
    private readonly (Recording? Recording, EstimatorOptions Options, TrackerOptions Tracker) _input;
    private readonly Action<Finding> _report;
    private long? _firstNs;
    private long _lastNs;
    private bool _hasReported;

    /// <param name="recording">Null for a live run.</param>
    public RunDiagnosis(
        Rig rig, Estimator estimator, Recording? recording, EstimatorOptions options, TrackerOptions tracker,
        Action<Finding> report)
    {
        (_watch, _report) = (new RunWatch(rig, estimator), report);
        _live = recording is null ? new LiveDiagnosis(rig, options, _watch) : null;
        _input = (recording, options, tracker);
    }

    /// <summary>Takes a measurement that the estimator has been given.</summary>
    public void Add(Measurement measurement)
    {
        (_firstNs, _lastNs) = (_firstNs ?? measurement.TimeNs, measurement.TimeNs);
        _watch.Advance(measurement.TimeNs);
        _live?.Add(measurement);
        Report(_live?.Take(waits: false) ?? []);
    }

    public void Finish()
    {
        _watch.Finish(_lastNs);
        Report(_live?.Take(waits: true) ?? []);
        Report(_watch.IsSuspect && !_hasReported ? Conclude() : []);
    }

    private IReadOnlyList<Finding> Conclude()
    {
        // Whoever stops a run early does not want to wait for trials, nor to hear of data that it never reached.
        if (_input.Recording is { } recording && _lastNs >= recording.EndNs - Nanoseconds.PerSecond)
        {
            return new RecordingDiagnosis(recording, _input.Options, _input.Tracker).AfterRun(_watch.Periods);
        }

        return new Verdicts(_firstNs ?? 0).OfRun(_watch.Periods) is { } found ? [found] : [];
    }

    private void Report(IReadOnlyList<Finding> findings)
    {
        for (int index = 0; index < findings.Count; index++)
        {
            _hasReported = true;
            _report(findings[index]);
        }
    }
}
