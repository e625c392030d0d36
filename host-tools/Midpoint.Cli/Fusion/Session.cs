using System.Text.Json;
using Midpoint.Cli.Output;
using Midpoint.Cli.Pages;
using Midpoint.Estimation;
using Midpoint.Estimation.Pipeline;
using Midpoint.Recordings;
using Midpoint.Recordings.Evaluation;
using Midpoint.Sensors;

namespace Midpoint.Cli.Fusion;

/// <summary>
/// One run of the estimator, from measurements to files and pages. <c>run</c>, <c>demo</c> and <c>live</c> all use it.
/// </summary>
internal sealed class Session : IDisposable
{
    private readonly Terminal _terminal;
    private readonly FusionSettings _settings;
    private readonly RunTally _tally = new();
    private readonly FrameClock _clock;
    private readonly ViewFeed _feed;
    private readonly LoopStage? _loops;
    private readonly ViewServer? _server;
    private readonly EstimateFiles _files;

    /// <param name="name">What the pages call the run: its recording's path, as the user gave it.</param>
    public Session(Terminal terminal, string name, Rig rig, FusionSettings settings)
    {
        (_terminal, _settings) = (terminal, settings);
        Progress = new Progress(terminal);
        Findings = new RunFindings(Progress.Print);
        Estimator = new Estimator(rig, settings.Estimator);
        Estimator.Estimated += _tally.Add;
        Estimator.Reported += Findings.Add;
        _clock = new FrameClock(Estimator, rig);
        View = new RunView(name, rig, Findings);
        _feed = new ViewFeed(View, Estimator, _tally, _clock, settings);

        // Live, no frame can be tracked ahead of the solver, so another thread would only add the time that it takes to wake.
        PipelineOptions pipeline = settings.IsLive ? settings.Pipeline with { Threads = 1 } : settings.Pipeline;
        Pipeline = new MeasurementPipeline(rig, Consume, pipeline);
        Pipeline.Reported += Findings.Add;
        Pipeline.Tracked += frame =>
        {
            _clock.FrontEnd.Add(frame.Tracking);
            _clock.Decoding.Add(frame.Decoding);
            _feed.Add(frame);
        };

        _loops = settings.Loops is null ? null : new LoopStage(settings.Loops, Estimator, Pipeline, _clock, settings.IsLive);
        _server = settings.ViewPort is int port ? new ViewServer(port) : null;
        Folder = new OutputFolder(settings.Folder, settings.Inputs);
        _files = new EstimateFiles(Folder, Estimator, settings.AtImuRate, _loops?.Closer);
        if (_server is not null)
        {
            _server.Serve(View);
            Progress.Print($"Watch at {_server.Address}");
        }

        if (rig.Cameras.Count == 0 && !settings.IsLive)
        {
            Precompiler.TurnToAiding();
        }
        else
        {
            Precompiler.Finish(withLoops: _loops is not null);
        }
    }

    /// <summary>A measurement is about to reach the estimator, with tracks in place of images.</summary>
    public event Action<Measurement>? Consuming;

    /// <summary>All measurements have been processed: the last moment to add findings.</summary>
    public event Action? Finishing;

    public Estimator Estimator { get; }

    public MeasurementPipeline Pipeline { get; }

    public OutputFolder Folder { get; }

    public Progress Progress { get; }

    public RunFindings Findings { get; }

    public RunView View { get; }

    public string Status => _tally.Latest is { } latest ? $"{latest.Health.Name()}, {_tally.Distance:F1} m" : "waiting to start";

    /// <summary>Processes what is left, writes the files that cover the whole run, and prints the result.</summary>
    /// <param name="truthPath">The true trajectory, where there is one. It is first opened here.</param>
    /// <param name="summarise">Adds the source's own properties to the summary.</param>
    /// <returns>The exit code.</returns>
    public int Finish(string? truthPath, Action<Utf8JsonWriter>? summarise = null)
    {
        Pipeline.Finish();
        Estimator.Finish();
        Finishing?.Invoke();
        _files.Dispose();
        Progress.Clear();
        _loops?.Finish(Folder, Findings);

        // Scoring and the report would otherwise come on top of the run's garbage, and set its peak of memory.
        Pipeline.Dispose();
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        string? failure = Failure();
        (View.Score, TrajectoryScore? loopScore) = truthPath is null || failure is not null ? default : Score(truthPath);
        _feed.Finish(failure);
        if (_loops is not null)
        {
            View.SetFigure("Loops", $"{_loops.Closer.Loops}" + (loopScore is null ? "" : $", leaving {loopScore.Ate:F3} m"));
        }

        if (failure is null)
        {
            CalibrationFile.Write(Folder[OutputFolder.Calibration], Estimator.Calibration);
        }

        var summary = new Summary(Estimator, _tally, _clock, _loops, Findings.ToArray())
        {
            Failure = failure,
            Score = View.Score,
            LoopScore = loopScore,
            WriteMore = summarise,
        };
        Folder.WriteWhole(OutputFolder.Summary, summary.Write);
        Folder.WriteWhole(OutputFolder.Report, View.WriteReport);
        View.IsFinished = true;
        return Print(summary);
    }

    public void Dispose()
    {
        Progress.Clear();
        Pipeline.Dispose();
        _files.Dispose();
        _server?.Dispose();
    }

    private string? Failure() =>
        _tally.Poses == 0 ? Estimator.Waiting ?? "No pose was estimated."
        : Estimator.Calibration is { Cameras: [], Aids: [] } || _tally[Health.Tracking] + _tally[Health.Initialising] > 0 ? null
        : "No sensor but the IMU ever held the pose. The report shows the tracks and residuals.";

    /// <summary>Scores the poses that the report draws. A truth that cannot be read costs the run nothing but its score.</summary>
    private (TrajectoryScore? Causal, TrajectoryScore? AfterLoops) Score(string truthPath)
    {
        try
        {
            TimedPose[] poses = View.History.Poses;
            IReadOnlyList<TimedPose> truth = TrajectoryFile.Read(truthPath, poses.Select(pose => pose.TimeNs)).Poses;
            return (TrajectoryScore.Of(truth, poses), _loops is null ? null : TrajectoryScore.Of(truth, _loops.Smoothed));
        }
        catch (InputException error)
        {
            Findings.Add(new("truth-unreadable", Severity.Info, error.Message));
            return default;
        }
    }

    private int Print(Summary summary)
    {
        if (summary.Failure is not null)
        {
            _terminal.Error.WriteLine($"error: There is no usable estimate. {summary.Failure}");
            return ExitCode.NoEstimate;
        }

        TextWriter results = _settings.StreamsPoses ? _terminal.Error : _terminal.Output;
        results.WriteLine($"{_tally.Poses} poses over {_tally.Duration:F1} s and {_tally.Distance:F1} m, {Estimator.Resets} resets"
            + (_loops is null ? "" : $", {_loops.Closer.Loops} loops"));
        if (summary.Score is { } score)
        {
            results.WriteLine($"Error against truth: {score.Ate:F3} m RMS after rigid alignment"
                + (summary.LoopScore is { } afterLoops ? $"; {afterLoops.Ate:F3} m smoothed, with loops" : ""));
        }

        results.WriteLine($"Report: {Folder[OutputFolder.Report]}");
        return ExitCode.Done;
    }

    private void Consume(Measurement measurement)
    {
        Consuming?.Invoke(measurement);
        _clock.Add(measurement);
        _feed.Add(measurement);
    }
}
