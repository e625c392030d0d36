using Midpoint.Geometry;
using Midpoint.Link.Clocks;
using Midpoint.Sensors;

namespace Midpoint.Link.Cameras;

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

    private readonly Queue<long> _lateness = [];
    private ClockMap _map = new();
    private long _cameraNs, _lastNs = long.MinValue / 2;
    private long? _unpunctualSinceNs;
    private bool _isIrregular;

    /// <summary>The least stamp that the next frame can get; null when that is its time of arrival.</summary>
    public long? NextNs => _isIrregular ? null : ClockMap.EarliestNextNs(_lastNs, periodNs);

    /// <summary>
    /// Null for a frame whose time is unknown: the first, and those of a backlog, such as piles up before the stream is read.
    /// </summary>
    public long? Stamp(long arrivalNs)
    {
        _cameraNs += periodNs;
        if (!_isIrregular && arrivalNs - _unpunctualSinceNs > LongestUnpunctualNs)
        {
            _isIrregular = true;
            report(new("camera-irregular", Severity.Warning,
                $"The camera does not keep its stated {1e9 / periodNs:0.##} frames a second, so frames are now stamped " +
                "as they arrive. Fix its exposure, or state its true rate."));
        }

        if (NextNs is not long earliestNs)
        {
            _lastNs = Math.Max(arrivalNs, _lastNs + 1);
            return _lastNs;
        }

        bool keepsTime = !_map.IsEmpty && arrivalNs >= earliestNs && Lateness(arrivalNs) < periodNs / 2;
        _unpunctualSinceNs = keepsTime ? null : _unpunctualSinceNs ?? arrivalNs;

        // A frame cannot come before its time, so all before it were late, and the clock is fitted anew from here.
        if (arrivalNs < earliestNs || _map.IsEmpty)
        {
            (_map, _lastNs) = (new(), arrivalNs);
            _map.AddArrival(_cameraNs, arrivalNs);
            return null;
        }

        if (keepsTime)
        {
            _lateness.Clear();
        }
        else
        {
            CountLostFrames(Lateness(arrivalNs));
        }

        _map.AddArrival(_cameraNs, arrivalNs);
        _lastNs = Math.Max(_cameraNs + _map.OffsetNs(_cameraNs), earliestNs);
        return _lastNs;
    }

    private long Lateness(long arrivalNs) => arrivalNs - _cameraNs - _map.OffsetNs(_cameraNs);

    private void CountLostFrames(long lateNs)
    {
        _lateness.Enqueue(lateNs);
        if (_lateness.Count > SteadyFrames)
        {
            _lateness.Dequeue();
        }

        bool areEquallyLate = _lateness.Max() - _lateness.Min() < periodNs / 5;
        if (_lateness.Count == SteadyFrames && areEquallyLate)
        {
            long lostFrames = (_lateness.Min() + periodNs / 2) / periodNs;
            _cameraNs += lostFrames * periodNs;
            _lateness.Clear();
        }
    }
}
