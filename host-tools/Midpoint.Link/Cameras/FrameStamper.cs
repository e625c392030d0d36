using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Link;

/// <summary>
/// Stamps the frames of a camera with a steady rate. Counting frames gives the camera's own clock, and the quickest arrivals tie
/// that to the host's, as for a board. So neither a busy host nor the camera's drift reaches the stamps; its least delay does.
/// </summary>
internal sealed class FrameStamper(long periodNs, Action<Finding> report)
{
    /// <summary>So many frames that are equally late mean that some were lost. A mere delay shrinks as the pipe drains.</summary>
    private const int SteadyFrames = 5;

    /// <summary>Frames that stay late for this long do not come at the stated rate.</summary>
    private const long LongestLatenessNs = 5 * Nanoseconds.PerSecond;

    private readonly ClockMap map = new();
    private readonly Queue<long> lateness = [];
    private long cameraNs, lastNs = long.MinValue / 2, punctualNs;
    private bool isIrregular;

    /// <summary>The least stamp that the next frame can get; null when that is its time of arrival.</summary>
    public long? NextNs => isIrregular ? null : lastNs + periodNs * 9 / 10;

    /// <summary>Null for a frame of a backlog from before the clock was known.</summary>
    public long? Stamp(long arrivalNs)
    {
        cameraNs += periodNs;
        if (!map.IsEmpty && !isIrregular)
        {
            CountLostFrames(arrivalNs);
        }

        punctualNs = map.IsEmpty ? arrivalNs : punctualNs;
        map.AddArrival(cameraNs, arrivalNs);
        long timeNs = isIrregular ? arrivalNs : cameraNs + map.OffsetNs(cameraNs);
        return timeNs < lastNs + (isIrregular ? 1 : periodNs / 2) ? null : lastNs = Math.Max(timeNs, NextNs ?? timeNs);
    }

    private void CountLostFrames(long arrivalNs)
    {
        long lateNs = arrivalNs - cameraNs - map.OffsetNs(cameraNs);
        if (lateNs < periodNs / 2)
        {
            punctualNs = arrivalNs;
            lateness.Clear();
            return;
        }

        lateness.Enqueue(lateNs);
        if (lateness.Count > SteadyFrames)
        {
            lateness.Dequeue();
        }

        if (lateness.Count == SteadyFrames && lateness.Max() - lateness.Min() < periodNs / 5)
        {
            cameraNs += (lateness.Min() + periodNs / 2) / periodNs * periodNs;
            lateness.Clear();
        }
        else if (arrivalNs - punctualNs > LongestLatenessNs)
        {
            isIrregular = true;
            report(new("camera-irregular", Severity.Warning,
                $"The camera does not keep its stated {1e9 / periodNs:0.##} frames a second, so frames are now stamped " +
                "as they arrive. Fix its exposure, or state its true rate."));
        }
    }
}
