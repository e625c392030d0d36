using Midpoint.Estimation;
using Midpoint.Estimation.Pipeline;
using Midpoint.Fusion.Statistics;
using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Fusion.Pages;

/// <summary>Keeps the pages' view of a run up to date. Timings reach the report only on request, since they never repeat.</summary>
internal sealed class ViewFeed
{
    private const long RefreshPeriodNs = Nanoseconds.PerSecond / 5;
    private const double SmallestPlottedResidual = 0.01;

    private readonly Estimator _estimator;
    private readonly RunTotals _totals;
    private readonly FrameTimer _timer;
    private readonly bool _isWatched;
    private readonly bool _showsTimings;
    private readonly Action<long, double, double> _plotTracks;
    private GrayImage? _image;
    private double _trackingMs = double.NaN;
    private long _refreshedNs;

    public ViewFeed(RunView view, Estimator estimator, RunTotals totals, FrameTimer timer, bool isWatched, bool reportsTimings)
    {
        (View, _estimator, _totals, _timer) = (view, estimator, totals, timer);
        _isWatched = isWatched;
        _showsTimings = isWatched || reportsTimings;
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
            timer.Timed += (timeNs, backEnd) => plot(timeNs, backEnd.TotalMilliseconds, _trackingMs);
        }
    }

    public RunView View { get; }

    /// <summary>Takes the image whose tracks come next.</summary>
    public void Add(in TrackedFrame frame) => (_image, _trackingMs) = (frame.Image, frame.Tracking.TotalMilliseconds);

    public void Add(Measurement measurement)
    {
        if (measurement is TrackMeasurement { Camera: 0 } tracks)
        {
            View.SetFrame(tracks.Points.Span, _image);
            _plotTracks(tracks.TimeNs, tracks.Points.Length, double.NaN);
        }

        if (_isWatched && Math.Abs(measurement.TimeNs - _refreshedNs) >= RefreshPeriodNs)
        {
            _refreshedNs = measurement.TimeNs;
            View.Guidance = _estimator.Waiting;
            View.Learnt = _totals.Poses > 0 ? _estimator.Learnt : [];
            ShowFigures();
        }
    }

    public void Show(RunSummary summary)
    {
        (View.Guidance, View.Score, View.Learnt) = (summary.Failure, summary.Score, summary.Learnt);
        ShowFigures();
        if (summary.Loops is { } loops)
        {
            View.SetFigure("Loops", $"{loops.Count}" + (loops.Score is null ? "" : $", leaving {loops.Score.Ate:F3} m"));
        }
    }

    private void ShowFigures()
    {
        View.SetFigure("Estimated for", $"{_totals.Duration:F1} s");
        View.SetFigure("Tracked", $"{100 * _totals.TrackedShare:F0} % of the time");
        View.SetFigure("Distance tracked", $"{_totals.TrackedDistance:F1} m");
        View.SetFigure("Resets", $"{_estimator.Resets}");
        if (_estimator.Calibration.Cameras is [var first, ..])
        {
            View.SetFigure("Camera's time offset", $"{first.TimeOffset * 1e3:0.0;-0.0;0.0} ms");
        }

        foreach (AidingStatus aid in _estimator.Aiding)
        {
            View.SetFigure($"Rejected of {aid.Calibration.Name}", $"{aid.Rejected} of {aid.Accepted + aid.Rejected}");
        }

        if (_showsTimings)
        {
            View.SetFigure("Back end, front end", $"{_timer.BackEnd.MeanMs:F2}, {_timer.FrontEnd.MeanMs:F2} ms");
        }

        if (_totals.Latest is { } latest)
        {
            View.SetFigure("Last position σ", $"{Math.Sqrt(latest.Covariance.Position.Trace):F3} m");
        }

        if (View.Score is { } score)
        {
            View.SetFigure("Error against truth", $"{score.Ate:F3} m");
        }
    }
}
