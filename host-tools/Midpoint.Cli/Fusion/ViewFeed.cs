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

    private readonly RunView _view;
    private readonly Estimator _estimator;
    private readonly RunTally _tally;
    private readonly FrameClock _clock;
    private readonly bool _isWatched;
    private readonly bool _showsTimings;
    private readonly Action<long, double, double> _plotTracks;
    private GrayImage? _image;
    private double _trackingMs = double.NaN;
    private long _refreshedNs;

    public ViewFeed(RunView view, Estimator estimator, RunTally tally, FrameClock clock, FusionSettings settings)
    {
        (_view, _estimator, _tally, _clock) = (view, estimator, tally, clock);
        _isWatched = settings.ViewPort is not null;
        _showsTimings = _isWatched || settings.ReportsTimings;
        _plotTracks = view.History.AddTrace("Tracks in the first camera", ["tracks"]);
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
        if (_showsTimings)
        {
            Action<long, double, double> plot = view.History.AddTrace("Time for a frame (ms)", ["back end", "front end"]);
            clock.Timed += (timeNs, backEnd) => plot(timeNs, backEnd.TotalMilliseconds, _trackingMs);
        }
    }

    /// <summary>Takes the image whose tracks come next.</summary>
    public void Add(in TrackedFrame frame) => (_image, _trackingMs) = (frame.Image, frame.Tracking.TotalMilliseconds);

    public void Add(Measurement measurement)
    {
        if (measurement is TrackMeasurement { Camera: 0 } tracks)
        {
            _view.SetFrame(tracks.Points.Span, _image);
            _plotTracks(tracks.TimeNs, tracks.Points.Length, double.NaN);
        }

        if (_isWatched && Math.Abs(measurement.TimeNs - _refreshedNs) >= RefreshPeriodNs)
        {
            _refreshedNs = measurement.TimeNs;
            _view.Guidance = _estimator.Waiting;
            ShowFigures();
        }
    }

    public void Finish(string? failure)
    {
        _view.Guidance = failure;
        ShowFigures();
    }

    private void ShowFigures()
    {
        _view.SetFigure("Estimated for", $"{_tally.Duration:F1} s");
        _view.SetFigure("Distance", $"{_tally.Distance:F1} m");
        _view.SetFigure("Resets", $"{_estimator.Resets}");
        if (_estimator.Calibration.Cameras is [var first, ..])
        {
            _view.SetFigure("Camera's time offset", $"{first.TimeOffset * 1e3:F1} ms");
        }

        foreach (AidingStatus aid in _estimator.Aiding)
        {
            _view.SetFigure($"Rejected of {aid.Calibration.Name}", $"{aid.Rejected} of {aid.Accepted + aid.Rejected}");
        }

        if (_showsTimings)
        {
            _view.SetFigure("Back end, front end", $"{_clock.BackEnd.MeanMs:F2}, {_clock.FrontEnd.MeanMs:F2} ms");
        }

        if (_tally.Latest is { } latest)
        {
            _view.SetFigure("Last position σ", $"{Math.Sqrt(latest.Covariance.Position.Trace):F3} m");
        }

        if (_view.Score is { } score)
        {
            _view.SetFigure("Error against truth", $"{score.Ate:F3} m");
        }
    }
}
