using System.Diagnostics;
using Midpoint.Cli.Output;
using Midpoint.Estimation;
using Midpoint.Sensors;

namespace Midpoint.Cli.Fusion;

/// <summary>
/// Feeds the estimator and times it. A frame's back end is all the time spent in the estimator, and in writing its results,
/// since the frame before. Without a camera each pose counts as a frame.
/// </summary>
internal sealed class FrameClock
{
    private readonly Estimator estimator;
    private readonly bool hasCamera;
    private TimeSpan spent;
    private long loopsEntered;
    private int poses;

    public FrameClock(Estimator estimator, Rig rig)
    {
        (this.estimator, hasCamera) = (estimator, rig.Cameras.Count > 0);
        estimator.Estimated += _ => poses++;
    }

    /// <summary>A frame's time, and what its back end took.</summary>
    public event Action<long, TimeSpan>? Timed;

    public DurationHistogram BackEnd { get; } = new();

    public DurationHistogram FrontEnd { get; } = new();

    public DurationHistogram Decoding { get; } = new();

    /// <summary>Loop closure's time for each keyframe, which is no part of the back end's.</summary>
    public DurationHistogram Loops { get; } = new();

    public void EnterLoops() => loopsEntered = Stopwatch.GetTimestamp();

    public void LeaveLoops()
    {
        TimeSpan taken = Stopwatch.GetElapsedTime(loopsEntered);
        Loops.Add(taken);
        spent -= taken;
    }

    public void Add(Measurement measurement)
    {
        long start = Stopwatch.GetTimestamp();
        estimator.Add(measurement);
        spent += Stopwatch.GetElapsedTime(start);
        int frames = !hasCamera ? poses : measurement is TrackMeasurement { Camera: 0 } ? 1 : 0;
        if (frames > 0)
        {
            for (int frame = 0; frame < frames; frame++)
            {
                BackEnd.Add(spent / frames);
            }

            Timed?.Invoke(measurement.TimeNs, spent / frames);
            (spent, poses) = (TimeSpan.Zero, 0);
        }
    }
}
