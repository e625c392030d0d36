namespace Midpoint.Estimation.Aiding;

/// <summary>A sensor's recent readings, in order of time. Their times follow the estimate of its time offset.</summary>
public sealed class Readings<T>
{
    private readonly List<long> _times = [];
    private readonly List<T> _values = [];
    private readonly SensorClock _clock;

    internal Readings(SensorClock clock) => _clock = clock;

    /// <summary>How many are kept.</summary>
    public int Count => _times.Count;

    /// <summary>A reading and its time in the IMU's clock.</summary>
    public (long TimeNs, T Value) this[int index] => (_times[index] + _clock.ShiftNs, _values[index]);

    /// <summary>Appends a reading. Those from before <paramref name="neededNs"/> go once they are half of all.</summary>
    internal void Add(long statedNs, T value, long neededNs)
    {
        int stale = After(neededNs) - 1;
        if (stale > Count / 2)
        {
            _times.RemoveRange(0, stale);
            _values.RemoveRange(0, stale);
        }

        _times.Add(statedNs);
        _values.Add(value);
    }

    internal void RemoveAt(int index)
    {
        _times.RemoveAt(index);
        _values.RemoveAt(index);
    }

    /// <summary>The index of the first reading later than a time; <see cref="Count"/> if there is none.</summary>
    public int After(long timeNs)
    {
        int found = _times.BinarySearch(long.CreateSaturating((Int128)timeNs - _clock.ShiftNs));
        return found >= 0 ? found + 1 : ~found;
    }
}
