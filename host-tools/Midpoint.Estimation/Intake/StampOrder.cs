namespace Midpoint.Estimation.Intake;

/// <summary>
/// Tells frames that came twice or out of order from those of a clock that was set back: these keep coming, in order among
/// themselves, while the IMU's time goes on.
/// </summary>
internal sealed class StampOrder
{
    private const int LeastRun = 4;

    private (long StampNs, long InertialNs) _accepted, _firstRefused;
    private long _lastRefusedNs;
    private int _run;

    /// <summary>Notes a frame that is kept.</summary>
    /// <returns>How many in a row were refused before it.</returns>
    public int Accept(long stampNs, long inertialNs)
    {
        int refused = _run;
        (_accepted, _run) = ((stampNs, inertialNs), 0);
        return refused;
    }

    /// <summary>Notes a frame whose stamp is not later than the last.</summary>
    /// <returns>About how far the clock was set back, once that is clear; until then 0.</returns>
    public long Refuse(long stampNs, long inertialNs)
    {
        bool isSecondCopy = (stampNs, inertialNs) == _accepted;
        if (isSecondCopy)
        {
            return 0;
        }

        _run = _run > 0 && stampNs > _lastRefusedNs ? _run + 1 : 1;
        _firstRefused = _run == 1 ? (stampNs, inertialNs) : _firstRefused;
        _lastRefusedNs = stampNs;
        bool keepsPace = inertialNs - _firstRefused.InertialNs > (stampNs - _firstRefused.StampNs) / 2;
        return _run >= LeastRun && keepsPace ? inertialNs - _accepted.InertialNs - (stampNs - _accepted.StampNs) : 0;
    }
}
