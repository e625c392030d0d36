using System.Diagnostics;
using Midpoint.Estimation;
using Midpoint.Sensors;

namespace Midpoint.Fusion.Statistics;

/// <summary>
/// Feeds the estimator and times it. A frame's back end is all the time spent in the estimator, and in writing its results,
/// since the frame before. Without a camera each pose counts as a frame.
/// </summary>
internal sealed class FrameTimer
{
    private readonly Estimator _estimator;
    private readonly bool _hasCamera;
    private TimeSpan _spent;
    private long _loopsEntered;
    private int _poses;

    public FrameTimer(Estimator estimator, Rig rig)
    {
        (_estimator, _hasCamera) = (estimator, rig.Cameras.Count > 0);
        estimator.Estimated += _ => _poses++;
    }

    /// <summary>A frame's time, and what its back end took.</summary>
    public event Action<long, TimeSpan>? Timed;

    public DurationHistogram BackEnd { get; } = new();

    public DurationHistogram FrontEnd { get; } = new();

    public DurationHistogram Decoding { get; } = new();

    /// <summary>Loop closure's time for each keyframe, which is no part of the back end's.</summary>
    public DurationHistogram Loops { get; } = new();

    public void EnterLoops() => _loopsEntered = Stopwatch.GetTimestamp();

    public void LeaveLoops()
    {
        TimeSpan taken = Stopwatch.GetElapsedTime(_loopsEntered);
        Loops.Add(taken);
        _spent -= taken;
    }

    public void AddToEstimator(Measurement measurement)
    {
        long start = Stopwatch.GetTimestamp();
        _estimator.Add(measurement);
        _spent += Stopwatch.GetElapsedTime(start);
        int frames = !_hasCamera ? _poses : measurement is TrackMeasurement { Camera: 0 } ? 1 : 0;
        if (frames > 0)
        {
            for (int frame = 0; frame < frames; frame++)
            {
                BackEnd.Add(_spent / frames);
            }

            Timed?.Invoke(measurement.TimeNs, _spent / frames);
            (_spent, _poses) = (TimeSpan.Zero, 0);
        }
    }
}
