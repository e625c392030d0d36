using System.Text.Json;
using Midpoint.Cli.Boards;
using Midpoint.Cli.Fusion;
using Midpoint.Cli.Output;
using Midpoint.Estimation;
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

    private readonly LiveInput input;
    private readonly Session session;
    private readonly PoseStream poses;
    private readonly CancellationTokenSource stop;
    private readonly LiveRecorder recorder;
    private readonly long startNs = HostClock.NowNs;
    private long lastInputNs, trackedNs;

    public LiveRun(
        LiveInput input, Session session, RecordingWriter writer, PoseStream poses, FusionSettings settings,
        CancellationTokenSource stop)
    {
        (this.input, this.session, this.poses, this.stop) = (input, session, poses, stop);

        // Loop closure keeps the latest frames, until it knows which of them are keyframes.
        recorder = new(writer, isLastUser: settings.Loops is null, stop);
        session.Pipeline.Tracked += frame => trackedNs = frame.CameraTimeNs;
        Estimator estimator = session.Estimator;
        estimator.Estimated += estimate =>
        {
            poses.Add(estimate, estimator.ToGeodetic(estimate.WorldFromBody.Position), lastInputNs);
            if (estimate.Health == Health.Tracking)
            {
                input.Board.SendBias(estimate.Bias);
            }
        };
        if (settings.AtImuRate)
        {
            estimator.Propagated += estimate => poses.Add(estimate, estimator.ToGeodetic(estimate.WorldFromBody.Position), null);
        }

        session.Finishing += Conclude;
    }

    private long Dropped => input.Merger.Shed + recorder.Refused;

    /// <summary>Runs until it is stopped, the time is up, or the sensors beside the board have ended.</summary>
    /// <returns>The exit code.</returns>
    public int Run(double seconds)
    {
        long endNs = startNs + Nanoseconds.FromSeconds(seconds), shownNs = 0;
        foreach (Arrived? arrived in input.Read())
        {
            if (arrived is var (measurement, arrivalNs) && (measurement is DeltaMeasurement || recorder.TryAccept(measurement)))
            {
                lastInputNs = Math.Max(lastInputNs, arrivalNs);
                session.Pipeline.Add(measurement);
                if (measurement is not DeltaMeasurement)
                {
                    continue;
                }

                session.Pipeline.Flush();
                recorder.Release(trackedNs);
            }

            long nowNs = HostClock.NowNs;
            endNs = input.HaveSensorsEnded ? Math.Min(endNs, nowNs + AfterEndNs) : endNs;
            if (nowNs >= endNs)
            {
                stop.Cancel();
            }

            if (nowNs - shownNs > Nanoseconds.PerSecond / 5)
            {
                shownNs = nowNs;
                ShowState(namesSilence: nowNs - startNs > SilenceNs);
            }
        }

        int code = session.Finish(truthPath: null, Summarise);
        input.Finish();
        recorder.Finish();
        return code;
    }

    public void Dispose() => recorder.Dispose();

    private void ShowState(bool namesSilence)
    {
        while (input.Findings.TryDequeue(out Finding? finding))
        {
            session.Findings.Add(finding);
        }

        foreach (string name in namesSilence ? input.Silent : [])
        {
            session.Findings.Add(
                new("sensor-empty", Severity.Warning, $"{name} gave nothing at first. Check its address, and that it runs."));
        }

        LinkCounts counts = input.Board.Decoder.Counts;
        session.View.SetFigure("Deltas lost", input.Board.Trouble ?? $"{counts.LostDeltas} of {counts.Deltas + counts.LostDeltas}");
        session.View.SetFigure("Dropped, late", $"{Dropped}, {input.Merger.Late}");
        session.View.SetFigure("Latency, 99 %", $"{poses.Latency.PercentileMs(99):F1} ms");
        if (session.Progress.IsDue)
        {
            session.Progress.Show(
                input.Board.Trouble ?? session.Estimator.Waiting ?? $"{session.Status}; {BoardText.Progress(input.Board)}");
        }
    }

    private void Conclude()
    {
        poses.Finish();
        ShowState(namesSilence: true);
        (long Count, string Code, string Message)[] losses =
        [
            (Dropped, "frames-dropped", "measurements were dropped while the host was overloaded or the board's link was down. "
                + "Lower the frame rate or tracker.tracks, or record to a faster disk."),
            (input.Merger.Late, "data-late", "measurements came too late to be used. Raise --patience."),
            (poses.Dropped, "poses-dropped", "poses were not sent because their reader was too slow. trajectory.tum has them all."),
        ];
        foreach (Finding finding in input.Board.Decoder.Counts.ToFindings().Concat(
            losses.Where(loss => loss.Count > 0)
                .Select(loss => new Finding(loss.Code, Severity.Warning, $"{loss.Count} {loss.Message}"))))
        {
            session.Findings.Add(finding);
        }
    }

    private void Summarise(Utf8JsonWriter json)
    {
        LinkCounts counts = input.Board.Decoder.Counts;
        json.WriteRounded("latency_ms_mean", poses.Latency.MeanMs, "F3");
        json.WriteRounded("latency_ms_p99", poses.Latency.PercentileMs(99), "F3");
        json.WriteNumber("dropped", Dropped);
        json.WriteNumber("late", input.Merger.Late);
        json.WriteNumber("deltas", counts.Deltas);
        json.WriteNumber("lost_deltas", counts.LostDeltas);
    }
}
