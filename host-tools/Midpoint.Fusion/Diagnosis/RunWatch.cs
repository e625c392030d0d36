using Midpoint.Estimation;
using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Fusion.Diagnosis;

/// <summary>Scores a run period by period, to tell whether a cause should be sought and when the sensors disagreed.</summary>
internal sealed class RunWatch(Rig rig, Estimator estimator)
{
    /// <summary>Of a long run, the first so many periods that fit are kept, and as many that do not.</summary>
    private const int MostKept = 200;

    /// <summary>The share of suspect periods from which a run is suspect.</summary>
    private const double SuspectShare = 0.25;

    private readonly long _periodNs = (rig.Cameras.Count > 0 ? 4 : 10) * Nanoseconds.PerSecond;
    private readonly FitMeter _meter = new(rig, estimator);
    private readonly List<Period> _periods = [];
    private long? _startNs;
    private int _count, _suspect, _grave;
    private bool _hasHeld;

    public IReadOnlyList<Period> Periods => _periods;

    public bool IsSuspect => _grave >= Contest.LeastStretches || _suspect > SuspectShare * _count || estimator.Resets > 0;

    /// <summary>Call it after the estimator has been given a measurement.</summary>
    public void Advance(long timeNs)
    {
        _startNs ??= timeNs;
        if (timeNs - _startNs >= _periodNs)
        {
            Close(_startNs.Value, timeNs);
        }
    }

    /// <summary>Scores the last period, unless it is too short to tell.</summary>
    public void Finish(long timeNs)
    {
        if (_startNs is long startNs && timeNs - startNs >= _periodNs / 2)
        {
            Close(startNs, timeNs);
        }
    }

    private void Close(long startNs, long timeNs)
    {
        // Without a camera, an outage is no sign of a mistake once the pose has been held.
        Misfit misfit = _meter.Read(timeNs - startNs, timeNs - startNs);
        bool isIdle = misfit.Idleness >= Misfit.Grave;
        _hasHeld |= !isIdle;
        bool isSuspect = misfit.Total - misfit.Idleness >= Misfit.Suspect || (isIdle && (rig.Cameras.Count > 0 || !_hasHeld));
        bool isGrave = misfit.Disagreement >= Misfit.Grave;
        (_count, _suspect, _grave) = (_count + 1, _suspect + (isSuspect ? 1 : 0), _grave + (isGrave ? 1 : 0));
        if ((isGrave ? _grave : _count - _grave) <= MostKept)
        {
            _periods.Add(new(startNs, timeNs, misfit));
        }

        _meter.Restart();
        _startNs = timeNs;
    }
}
