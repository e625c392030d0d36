using Midpoint.Estimation;
using Midpoint.Estimation.Loops;
using Midpoint.Estimation.Pipeline;
using Midpoint.Fusion.Diagnosis;
using Midpoint.Fusion.Output;
using Midpoint.Fusion.Pages;
using Midpoint.Fusion.Statistics;
using Midpoint.Recordings;
using Midpoint.Recordings.Evaluation;
using Midpoint.Sensors;
using Midpoint.Vision;

namespace Midpoint.Fusion;

/// <summary>
/// One run, from measurements to results: the tracker, the estimator, loop closure, findings, files, report and viewer. Give
/// it measurements in order of time with <see cref="Add"/>, then call <see cref="Finish"/>. Use it from one thread.
/// </summary>
public sealed class FusionRun : IDisposable
{
    private readonly RunFindings _findings;
    private readonly FrameTimer _timer;
    private readonly MeasurementPipeline _pipeline;
    private readonly Thinned<TimedPose> _scoredPoses = new(RunHistory.PathPoints);
    private readonly SummaryFile _summaryFile = new();
    private readonly RecordingCheck? _check;
    private readonly Recording? _recording;
    private readonly RunDiagnosis? _diagnosis;
    private readonly LoopStage? _loops;
    private readonly ViewFeed? _feed;
    private readonly ViewServer? _server;
    private readonly OutputFolder? _folder;
    private readonly EstimateFiles? _files;
    private bool _hasEnded, _hasSummary, _isAbandoned;

    /// <summary>A run of any rig. It removes an earlier run's results from the output folder.</summary>
    /// <exception cref="InputException">A setting, a map, the viewer's port or the output folder cannot be used.</exception>
    public FusionRun(Rig rig, FusionOptions? options = null)
        : this(rig, options ?? new(), recording: null)
    {
    }

    /// <summary>A run of a recording's measurements, which is checked as it goes, and scored if it has a truth.</summary>
    /// <exception cref="InputException">As for any rig, or the recording has a fault that would make the result wrong.</exception>
    public FusionRun(Recording recording, FusionOptions? options = null)
        : this(recording.Rig, options ?? new(), recording)
    {
    }

    private FusionRun(Rig rig, FusionOptions options, Recording? recording)
    {
        _recording = recording;
        _findings = new RunFindings(PassOn);

        Estimator = new Estimator(rig, options.Estimator);
        Estimator.Reported += Report;
        Estimator.Estimated += Totals.Add;
        Estimator.Estimated += estimate => _scoredPoses.Add(new(estimate.TimeNs, estimate.WorldFromBody));
        _timer = new FrameTimer(Estimator, rig);
        bool diagnoses = options.Diagnoses && (recording is not null || options.IsLive) && Diagnostician.CanJudge(rig);
        _diagnosis = diagnoses ? new RunDiagnosis(rig, Estimator, recording, options.Estimator, options.Tracker, Report) : null;

        // Live, no frame can be tracked ahead of the solver, so another thread would only add the time that it takes to wake.
        int threads = options.IsLive ? 1 : options.Threads;
        _pipeline = new(rig, Consume, new() { Threads = threads, Tracker = options.Tracker, Clock = TimeProvider.System });
        _pipeline.Reported += Report;
        _pipeline.Tracked += OnTracked;

        if (options.OutputFolder is not null || options.ViewPort is not null)
        {
            var view = new RunView(options.Name, rig, _findings);
            _feed = new ViewFeed(view, Estimator, Totals, _timer, isWatched: options.ViewPort is not null, options.ReportsTimings);
        }

        _loops = options.Loops is null ? null : new LoopStage(options, Estimator, _pipeline, _timer);
        _server = options.ViewPort is int port ? new ViewServer(port) : null;
        try
        {
            string?[] ownInputs = [options.Loops?.LoadMap, options.Loops?.SaveMap, recording?.TruthPath];
            _folder = options.OutputFolder is { } path ? new(path, [.. options.Inputs, .. ownInputs.OfType<string>()]) : null;
            _files = _folder is null ? null : new EstimateFiles(_folder, Estimator, options.AtImuRate, Loops);
            _server?.Serve(_feed!.View);
            _check = recording is null ? null : RecordingCheck.Begin(recording);
        }
        catch (Exception error)
        {
            Abandon(error);
            Dispose();
            throw;
        }
    }

    /// <summary>A new finding, from any part of the run. After ten with one code, the rest are only counted.</summary>
    public event Action<Finding>? Reported;

    /// <summary>A frame has been tracked, and its tracks are about to reach the estimator.</summary>
    public event Action<TrackedFrame>? Tracked;

    /// <summary>All measurements have been processed: the last moment to add to the summary and the report.</summary>
    public event Action? Finishing;

    /// <summary>The estimator, for its events and its state. Give measurements to <see cref="Add"/>, and not to it.</summary>
    public Estimator Estimator { get; }

    /// <summary>The loop closer, where <see cref="FusionOptions.Loops"/> asks for one.</summary>
    public LoopCloser? Loops => _loops?.Closer;

    /// <summary>Totals over the poses so far.</summary>
    public RunTotals Totals { get; } = new();

    /// <summary>Where the viewer is served, where <see cref="FusionOptions.ViewPort"/> asks for it.</summary>
    public string? ViewAddress => _server?.Address;

    /// <summary>Runs a recording from start to end.</summary>
    /// <exception cref="InputException">The recording or an option cannot be used.</exception>
    public static RunSummary Process(Recording recording, FusionOptions? options = null)
    {
        using var run = new FusionRun(recording, options);
        try
        {
            foreach (Measurement measurement in recording.Read())
            {
                run.Add(measurement);
            }
        }
        catch (Exception error)
        {
            run.Abandon(error);
            throw;
        }

        return run.Finish();
    }

    /// <summary>Tries the settings, the maps and the viewer's port, as before a capture is begun. It replaces no result.</summary>
    /// <exception cref="InputException">One of them cannot be used.</exception>
    public static void CheckOptions(Rig rig, FusionOptions options)
    {
        // Each part checks its own settings when it is made.
        var estimator = new Estimator(rig, options.Estimator);
        _ = options.Loops is null ? null : new LoopCloser(estimator, LoopStage.OpenMaps(options.Loops, options.OutputFolder));
        _ = rig.Cameras.Count == 0 ? null : new FeatureTracker(rig.Cameras, options.Tracker);
        if (options.ViewPort is int port)
        {
            new ViewServer(port).Dispose();
        }
    }

    /// <summary>Takes the next measurement, images included. It may be processed later, so leave its memory as it is.</summary>
    /// <exception cref="InputException">The measurements have a fault that would make the result wrong.</exception>
    public void Add(Measurement measurement)
    {
        ThrowIfEnded();
        try
        {
            _pipeline.Add(measurement);
        }
        catch (Exception error)
        {
            Abandon(error);
            throw;
        }
    }

    /// <summary>Processes all that does not wait for more input. Call it when a live source has nothing for the moment.</summary>
    public void Flush() => _pipeline.Flush();

    /// <summary>Adds a finding of the program's own to the summary and the report. Any thread may call this.</summary>
    public void Report(Finding finding) => _findings.Add(_recording?.Options.Weigh(finding) ?? finding);

    /// <summary>Shows a headline figure in the report and the viewer, in place of any with the same label.</summary>
    public void SetFigure(string label, string value) => _feed?.View.SetFigure(label, value);

    /// <summary>Adds a number of the program's own to <c>summary.json</c>, under a key that the file does not have.</summary>
    public void SetSummaryValue(string key, double value, int decimals = 0) => _summaryFile.SetValue(key, value, decimals);

    /// <summary>Processes what is left, scores the run, and writes the files that cover the whole of it.</summary>
    /// <param name="truthPath">The true trajectory; by default the recording's. It is first opened here.</param>
    /// <exception cref="InputException">The recording turned out to have a fault that makes the result wrong.</exception>
    public RunSummary Finish(string? truthPath = null)
    {
        ThrowIfEnded();
        _hasEnded = true;
        try
        {
            _pipeline.Finish();
            _pipeline.Dispose();
            Estimator.Finish();
            FinishCheck();
            _diagnosis?.Finish();
            _files?.Dispose();
            _loops?.Finish(_folder, Report);
            Finishing?.Invoke();
            return Conclude(Failure(), truthPath ?? _recording?.TruthPath);
        }
        catch (Exception error)
        {
            Abandon(error);
            throw;
        }
    }

    /// <summary>
    /// Ends a run that cannot go on, as when its source fails, and writes the summary and the report of what there is. The run
    /// does this by itself before it throws. Once there is a summary, it does nothing.
    /// </summary>
    /// <param name="reason">Its message becomes the summary's failure.</param>
    public void Abandon(Exception reason)
    {
        if (_hasSummary || _isAbandoned)
        {
            return;
        }

        (_hasEnded, _isAbandoned) = (true, true);
        _pipeline.Dispose();
        ReportChecked();
        string code = (reason as InputException)?.Code ?? (reason is InputException ? "unreadable" : "stopped");
        if (!_findings.ToArray().Any(finding => finding.Code == code && finding.Severity == Severity.Error))
        {
            _findings.Add(new Finding(code, Severity.Error, reason.Message));
        }

        try
        {
            _files?.Dispose();
            Conclude(reason.Message, truthPath: null);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The folder cannot be written, which may be why the run stopped. The first reason is the one to tell.
        }
    }

    /// <summary>Ends the threads and the viewer, and closes the files. It writes no summary.</summary>
    public void Dispose()
    {
        _hasEnded = true;
        _pipeline.Dispose();
        _files?.Dispose();
        _server?.Dispose();
    }

    private void ThrowIfEnded()
    {
        if (_hasEnded)
        {
            throw new InvalidOperationException("This run has ended. Make a new one for more measurements.");
        }
    }

    /// <summary>The errors that end a run are in its exception, and are not told twice.</summary>
    private void PassOn(Finding finding)
    {
        if (!_isAbandoned || finding.Severity < Severity.Error)
        {
            Reported?.Invoke(finding);
        }
    }

    private void OnTracked(TrackedFrame frame)
    {
        _timer.FrontEnd.Add(frame.Tracking);
        _timer.Decoding.Add(frame.Decoding);
        _feed?.Add(frame);
        Tracked?.Invoke(frame);
    }

    private void Consume(Measurement measurement)
    {
        if (measurement is ImuMeasurement or DeltaMeasurement)
        {
            Totals.NoteImu(measurement.TimeNs);
        }

        _check?.Add(measurement);
        _timer.AddToEstimator(measurement);
        _feed?.Add(measurement);
        _diagnosis?.Add(measurement);
    }

    private void FinishCheck()
    {
        _check?.Finish();
        ReportChecked();
        if (LossFinding.Of(Totals) is { } loss)
        {
            Report(loss);
        }
    }

    /// <summary>Reports the checker's findings, except those that the estimator has given too, with better evidence.</summary>
    private void ReportChecked()
    {
        string[] sharedPrefixes = ["time-offset", "extrinsic-", "noise-implausible"];
        string[] given = [.. _findings.ToArray().Select(finding => finding.Code)
            .Where(code => sharedPrefixes.Any(prefix => code.StartsWith(prefix, StringComparison.Ordinal)))];
        foreach (Finding finding in (_recording?.Findings ?? []).Where(finding => !given.Contains(finding.Code)))
        {
            Report(finding);
        }
    }

    private RunSummary Conclude(string? failure, string? truthPath)
    {
        RunSummary summary = Summarise(failure, truthPath);
        _feed?.Show(summary);
        if (_folder is not null)
        {
            WriteResults(_folder, summary);
        }

        _feed?.View.IsFinished = true;
        _hasSummary = true;
        return summary;
    }

    private RunSummary Summarise(string? failure, string? truthPath)
    {
        TimedPose[] poses = _scoredPoses.ToArray();
        IReadOnlyList<TimedPose>? truth = truthPath is null || failure is not null ? null : ReadTruth(truthPath, poses);
        return new(Totals, _timer, _findings.ToArray())
        {
            Failure = failure,
            Resets = Estimator.Resets,
            Learnt = failure is null ? Estimator.Learnt : [],
            Score = truth is null ? null : TrajectoryScore.Of(truth, poses),
            Loops = _loops?.Summarise(truth),
            ReportPath = _folder?[OutputFolder.Report],
        };
    }

    private string? Failure()
    {
        if (Totals.Poses == 0)
        {
            return Estimator.Waiting ?? "No pose was estimated.";
        }

        // Some rigs can never hold the pose, as an IMU alone or with a barometer. Theirs is usable if each sensor did its part.
        bool wasHeld = Totals.PosesWith(Health.Tracking) + Totals.PosesWith(Health.Initialising) > 0;
        bool usedEverySensor = Estimator.Calibration.Cameras.Count == 0 && Estimator.Aiding.All(aid => aid.Accepted > 0);
        return wasHeld || usedEverySensor
            ? null
            : "No sensor but the IMU ever held the pose. The report shows the tracks and residuals.";
    }

    /// <summary>A truth that cannot be read costs the run nothing but its score.</summary>
    private IReadOnlyList<TimedPose>? ReadTruth(string path, TimedPose[] near)
    {
        try
        {
            return TrajectoryFile.Read(path, near.Select(pose => pose.TimeNs)).Poses;
        }
        catch (InputException error)
        {
            Report(new("truth-unreadable", Severity.Info, error.Message));
            return null;
        }
    }

    private void WriteResults(OutputFolder folder, RunSummary summary)
    {
        if (summary.Failure is null)
        {
            CalibrationFile.Write(folder[OutputFolder.Calibration], Estimator.Calibration);
            File.AppendAllText(folder[OutputFolder.Calibration], LearntComments.Of(summary.Learnt));
        }

        folder.WriteWhole(OutputFolder.Summary, stream => _summaryFile.Write(stream, summary, Estimator));
        folder.WriteWhole(OutputFolder.Report, _feed!.View.WriteReport);
    }
}
