using Midpoint.Cli.Boards;
using Midpoint.Cli.Hosting;
using Midpoint.Cli.Running;
using Midpoint.Estimation;
using Midpoint.Fusion;
using Midpoint.Geometry;
using Midpoint.Link;
using Midpoint.Recordings.Writing;
using Midpoint.Sensors;

namespace Midpoint.Cli.Live;

/// <summary>
/// Fuses and records live input. Exactly what is fused is recorded, so the recording replays to the same trajectory.
/// </summary>
internal sealed class LiveRun : IDisposable
{
    /// <summary>How long the board is still read after the other sensors have ended, so that it covers their last data.</summary>
    private const long AfterEndNs = Nanoseconds.PerSecond / 4;

    /// <summary>How long after the start a sensor that has given nothing is named.</summary>
    private const long SilenceNs = 5 * Nanoseconds.PerSecond;

    private const long RefreshPeriodNs = Nanoseconds.PerSecond / 5;

    private readonly ILiveHost _host;
    private readonly LiveInput _input;
    private readonly ConsoleRun _console;
    private readonly FusionRun _fusion;
    private readonly PoseStream _poses;
    private readonly CancellationTokenSource _stop;
    private readonly LiveRecorder _recorder;
    private readonly long _startNs;
    private long _lastInputNs, _trackedNs;

    public LiveRun(
        LiveInput input, ConsoleRun console, RecordingWriter writer, PoseStream poses, FusionOptions options,
        ILiveHost host, CancellationTokenSource stop)
    {
        (_host, _startNs) = (host, host.NowNs);
        (_input, _console, _fusion, _poses, _stop) = (input, console, console.Fusion, poses, stop);

        // Loop closure keeps the latest frames, until it knows which of them are keyframes.
        _recorder = new(writer, isLastUser: options.Loops is null, host.DiskPatience, stop);
        _fusion.Tracked += frame => _trackedNs = frame.CameraTimeNs;
        Estimator estimator = _fusion.Estimator;
        estimator.Estimated += estimate =>
        {
            poses.Add(estimate, estimator.ToGeodetic(estimate.WorldFromBody.Position), _lastInputNs);
            if (estimate.Health == Health.Tracking)
            {
                input.Board.SendBias(estimate.Bias);
            }
        };
        if (options.AtImuRate)
        {
            estimator.Propagated += estimate => poses.Add(estimate, estimator.ToGeodetic(estimate.WorldFromBody.Position), null);
        }

        _fusion.Finishing += ReportLosses;
        _fusion.Finishing += Summarise;
    }

    private long Dropped => _input.Merger.Shed + _recorder.Refused;

    /// <summary>Runs until it is stopped, the time is up, or the sensors beside the board have ended.</summary>
    /// <returns>The exit code.</returns>
    public int Run(double seconds, TextWriter results)
    {
        long endNs = _startNs + Nanoseconds.FromSeconds(seconds), shownNs = 0;
        foreach (Arrived? arrived in _input.Read())
        {
            if (arrived is var (measurement, arrivalNs))
            {
                Fuse(measurement, arrivalNs);
            }

            // The delta that let a frame or a fix through comes next, and their pose waits for it.
            if (arrived?.Measurement is not (null or DeltaMeasurement))
            {
                continue;
            }

            long nowNs = _host.NowNs;
            endNs = _input.HaveSensorsEnded ? Math.Min(endNs, nowNs + AfterEndNs) : endNs;
            if (nowNs >= endNs)
            {
                _stop.Cancel();
            }

            if (nowNs - shownNs > RefreshPeriodNs)
            {
                shownNs = nowNs;
                ShowState(reportsSilentSensors: nowNs - _startNs > SilenceNs);
            }
        }

        int code = _console.Finish(results);
        _input.Finish();
        _recorder.Finish();
        return code;
    }

    public void Dispose() => _recorder.Dispose();

    /// <summary>Fuses a measurement, unless it cannot be recorded.</summary>
    private void Fuse(Measurement measurement, long arrivalNs)
    {
        // The board's session has recorded its deltas already.
        bool isRecorded = measurement is DeltaMeasurement || _recorder.TryAccept(measurement);
        if (!isRecorded)
        {
            return;
        }

        _lastInputNs = Math.Max(_lastInputNs, arrivalNs);
        _fusion.Add(measurement);
        if (measurement is DeltaMeasurement)
        {
            _fusion.Flush();
            _recorder.Release(_trackedNs);
        }
    }

    private void ShowState(bool reportsSilentSensors)
    {
        while (_input.Findings.TryDequeue(out Finding? finding))
        {
            _fusion.Report(finding);
        }

        foreach (string name in reportsSilentSensors ? _input.Silent : [])
        {
            _fusion.Report(
                new("sensor-empty", Severity.Warning, $"{name} gave nothing at first. Check its address, and that it runs."));
        }

        LinkCounts counts = _input.Board.Decoder.Counts;
        _fusion.SetFigure("Deltas lost",
            _input.Board.Trouble ?? $"{counts.LostDeltas} of {counts.Deltas + counts.LostDeltas}");
        _fusion.SetFigure("Dropped, late", $"{Dropped}, {_input.Merger.Late}");
        _fusion.SetFigure("Latency, 99 %", $"{_poses.Latency.PercentileMs(99):F1} ms");
        if (_console.Progress.IsDue)
        {
            _console.Progress.Show(
                _input.Board.Trouble ?? _fusion.Estimator.Waiting ?? $"{_console.Status}; {BoardText.Progress(_input.Board)}");
        }
    }

    private void ReportLosses()
    {
        _poses.Finish();
        ShowState(reportsSilentSensors: true);
        (long Count, string Code, string Message)[] losses =
        [
            (Dropped, "frames-dropped", "measurements were dropped while the host was overloaded or the board's link was down. "
                + "Lower the frame rate or tracker.tracks, or record to a faster disk."),
            (_input.Merger.Late, "data-late", "measurements came too late to be used. Raise --patience."),
            (_poses.Dropped, "poses-dropped",
                "poses were not sent because their reader was too slow. trajectory.tum has them all."),
        ];
        foreach (Finding finding in _input.Board.Decoder.Counts.ToFindings().Concat(
            losses.Where(loss => loss.Count > 0)
                .Select(loss => new Finding(loss.Code, Severity.Warning, $"{loss.Count} {loss.Message}"))))
        {
            _fusion.Report(finding);
        }
    }

    private void Summarise()
    {
        LinkCounts counts = _input.Board.Decoder.Counts;
        _fusion.SetSummaryValue("latency_ms_mean", _poses.Latency.MeanMs, decimals: 3);
        _fusion.SetSummaryValue("latency_ms_p99", _poses.Latency.PercentileMs(99), decimals: 3);
        _fusion.SetSummaryValue("dropped", Dropped);
        _fusion.SetSummaryValue("late", _input.Merger.Late);
        _fusion.SetSummaryValue("deltas", counts.Deltas);
        _fusion.SetSummaryValue("lost_deltas", counts.LostDeltas);
    }
}
