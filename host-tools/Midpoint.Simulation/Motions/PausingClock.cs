namespace Midpoint.Simulation.Motions;

/// <summary>A clock that stops smoothly for each pause. A path that is followed by it stops with continuous jerk.</summary>
internal sealed class PausingClock
{
    private readonly List<Interval> _pauses = [];
    private readonly double _ramp;

    /// <param name="ramp">Seconds taken to stop before a pause, and to start after it.</param>
    public PausingClock(IEnumerable<Interval> intervals, double ramp)
    {
        _ramp = ramp;

        // Pauses whose ramps would overlap become one, or the clock would run backwards between them.
        foreach (Interval interval in intervals.OrderBy(interval => interval.Start))
        {
            if (_pauses.Count > 0 && interval.Start - _pauses[^1].End < ramp)
            {
                _pauses[^1] = _pauses[^1] with { End = Math.Max(_pauses[^1].End, interval.End) };
            }
            else
            {
                _pauses.Add(interval);
            }
        }
    }

    /// <summary>The integral of a smooth step that rises from 0 at time 0 to 1 at <paramref name="width"/>.</summary>
    public static double SmoothRamp(double time, double width)
    {
        double x = time / width;
        return x <= 0 ? 0 : x >= 1 ? time - width / 2 : width * x * x * x * x * (2.5 + x * (x - 3));
    }

    public double Read(double time)
    {
        double reading = time;
        foreach (Interval pause in _pauses)
        {
            // Holding the time inside a pause keeps the reading constant to the last bit.
            if (time > pause.Start && time < pause.End)
            {
                return Read(pause.Start);
            }

            reading -= SmoothRamp(time - pause.Start + _ramp, _ramp) - SmoothRamp(time - pause.End, _ramp);
        }

        return reading;
    }
}
