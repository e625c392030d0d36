using Midpoint.Cli.Pages;
using Midpoint.Estimation;
using Midpoint.Estimation.Pipeline;
using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Cli.Fusion;

/// <summary>Keeps the pages' view of a run up to date. Timings reach the report only on request, since they never repeat.</summary>
internal sealed class ViewFeed
{
    private const long RefreshPeriodNs = Nanoseconds.PerSecond / 5;
    private const double SmallestPlottedResidual = 0.01;

    private readonly RunView view;
    private readonly Estimator estimator;
    private readonly RunTally tally;
    private readonly FrameClock clock;
    private readonly bool isWatched;
    private readonly bool showsTimings;
    private readonly Action<long, double, double> plotTracks;
    private GrayImage? image;
    private double trackingMs = double.NaN;
    private long refreshedNs;

    public ViewFeed(RunView view, Estimator estimator, RunTally tally, FrameClock clock, FusionSettings settings)
    {
        (this.view, this.estimator, this.tally, this.clock) = (view, estimator, tally, clock);
        isWatched = settings.ViewPort is not null;
        showsTimings = isWatched || settings.ReportsTimings;
        plotTracks = view.History.AddTrace("Tracks in the first camera", ["tracks"]);
        estimator.KeyframeAdded += keyframe => view.History.Add(keyframe);
        estimator.Estimated += estimate =>
        {
            view.SetPose(estimate);
            view.History.Add(estimate, estimator.LastSolve);
        };
        Action<long, double, double>[] plotResiduals = [.. estimator.Calibration.Aids.Select(aid =>
            view.History.AddTrace($"Residuals of {aid.Name} (σ)", ["accepted", "rejected"], isScattered: true))];
        estimator.AidingJudged += residual =>
        {
            double error = Math.Max(residual.NormalisedError, SmallestPlottedResidual);
            plotResiduals[residual.Sensor](
                residual.TimeNs, residual.IsAccepted ? error : double.NaN, residual.IsAccepted ? double.NaN : error);
        };
        if (showsTimings)
        {
            Action<long, double, double> plot = view.History.AddTrace("Time for a frame (ms)", ["back end", "front end"]);
            clock.Timed += (timeNs, backEnd) => plot(timeNs, backEnd.TotalMilliseconds, trackingMs);
        }
    }

    /// <summary>Takes the image whose tracks come next.</summary>
    public void Add(in TrackedFrame frame) => (image, trackingMs) = (frame.Image, frame.Tracking.TotalMilliseconds);

    public void Add(Measurement measurement)
    {
        if (measurement is TrackMeasurement { Camera: 0 } tracks)
        {
            view.SetFrame(tracks.Points.Span, image);
            plotTracks(tracks.TimeNs, tracks.Points.Length, double.NaN);
        }

        if (isWatched && Math.Abs(measurement.TimeNs - refreshedNs) >= RefreshPeriodNs)
        {
            refreshedNs = measurement.TimeNs;
            view.Guidance = estimator.Waiting;
            ShowFigures();
        }
    }

    public void Finish(string? failure)
    {
        view.Guidance = failure;
        ShowFigures();
    }

    private void ShowFigures()
    {
        view.SetFigure("Estimated for", $"{tally.Duration:F1} s");
        view.SetFigure("Distance", $"{tally.Distance:F1} m");
        view.SetFigure("Resets", $"{estimator.Resets}");
        if (estimator.Calibration.Cameras is [var first, ..])
        {
            view.SetFigure("Camera's time offset", $"{first.TimeOffset * 1e3:F1} ms");
        }

        foreach (AidingStatus aid in estimator.Aiding)
        {
            view.SetFigure($"Rejected of {aid.Calibration.Name}", $"{aid.Rejected} of {aid.Accepted + aid.Rejected}");
        }

        if (showsTimings)
        {
            view.SetFigure("Back end, front end", $"{clock.BackEnd.MeanMs:F2}, {clock.FrontEnd.MeanMs:F2} ms");
        }

        if (tally.Latest is { } latest)
        {
            view.SetFigure("Last position σ", $"{Math.Sqrt(latest.Covariance.Position.Trace):F3} m");
        }

        if (view.Score is { } score)
        {
            view.SetFigure("Error against truth", $"{score.Ate:F3} m");
        }
    }
}
