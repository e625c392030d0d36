using Midpoint.Estimation.Window;

namespace Midpoint.Estimation.Odometry;

/// <summary>Carries the window's newest state on to each IMU sample or knot, once each and in order.</summary>
internal sealed class Propagator(SlidingWindow window)
{
    private BodyState _state;
    private long _fromNs = long.MinValue, _givenNs = long.MinValue;

    public bool TryNext(out BodyState state)
    {
        if (_fromNs != window.Newest.TimeNs)
        {
            (_fromNs, _state) = (window.Newest.TimeNs, window.Newest.Values);
        }

        long timeNs = window.Inertial.NextBoundaryAfter(Math.Max(_givenNs, _fromNs - 1));
        if (timeNs != long.MaxValue)
        {
            (_state, _givenNs) = (_state.Propagate(window.Inertial, timeNs, window.Gravity), timeNs);
        }

        state = _state;
        return timeNs != long.MaxValue;
    }
}
