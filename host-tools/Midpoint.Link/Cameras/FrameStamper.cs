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

    /// <summary>Frames that stay early or late for this long do not come at the stated rate.</summary>
    private const long LongestUnpunctualNs = 5 * Nanoseconds.PerSecond;

    private readonly Queue<long> lateness = [];
    private ClockMap map = new();
    private long cameraNs, lastNs = long.MinValue / 2;
    private long? unpunctualSinceNs;
    private bool isIrregular;

    /// <summary>The least stamp that the next frame can get; null when that is its time of arrival.</summary>
    public long? NextNs => isIrregular ? null : lastNs + periodNs * 9 / 10;

    /// <summary>
    /// Null for a frame whose time is unknown: the first, and those of a backlog, such as piles up before the stream is read.
    /// </summary>
    public long? Stamp(long arrivalNs)
    {
        cameraNs += periodNs;
        if (!isIrregular && arrivalNs - unpunctualSinceNs > LongestUnpunctualNs)
        {
            isIrregular = true;
            report(new("camera-irregular", Severity.Warning,
                $"The camera does not keep its stated {1e9 / periodNs:0.##} frames a second, so frames are now stamped " +
                "as they arrive. Fix its exposure, or state its true rate."));
        }

        if (NextNs is not long earliestNs)
        {
            return lastNs = Math.Max(arrivalNs, lastNs + 1);
        }

        bool keepsTime = !map.IsEmpty && arrivalNs >= earliestNs && Lateness(arrivalNs) < periodNs / 2;
        unpunctualSinceNs = keepsTime ? null : unpunctualSinceNs ?? arrivalNs;

        // A frame cannot come before its time, so all before it were late, and the clock is fitted anew from here.
        if (arrivalNs < earliestNs || map.IsEmpty)
        {
            (map, lastNs) = (new(), arrivalNs);
            map.AddArrival(cameraNs, arrivalNs);
            return null;
        }

        if (keepsTime)
        {
            lateness.Clear();
        }
        else
        {
            CountLostFrames(Lateness(arrivalNs));
        }

        map.AddArrival(cameraNs, arrivalNs);
        return lastNs = Math.Max(cameraNs + map.OffsetNs(cameraNs), earliestNs);
    }

    private long Lateness(long arrivalNs) => arrivalNs - cameraNs - map.OffsetNs(cameraNs);

    private void CountLostFrames(long lateNs)
    {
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
    }
}
