using Midpoint.Geometry;
using Midpoint.Recordings.Common;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Streams;

/// <summary>Puts one sensor's readings in strict order of time, holding only a few of them. It drops repeats and strays.</summary>
internal sealed class StampOrder
{
    private const long BoundNs = Nanoseconds.PerSecond;

    /// <summary>Among how many readings one can be moved.</summary>
    private const int ImuDepth = 256, CameraDepth = 6, AidDepth = 32;

    private readonly SensorSource _source;
    private readonly List<Reading> _held = [];
    private long _releasedNs = long.MinValue, _total, _moved, _repeated, _stray, _firstLine, _firstStrayLine;

    private StampOrder(SensorSource source) => _source = source;

    public static IEnumerable<Reading> Sort(IEnumerable<Reading> readings, SensorSource source, FindingLog log)
    {
        var order = new StampOrder(source);
        int depth = source.Kind.IsImu ? ImuDepth : source.Kind.IsAid ? AidDepth : CameraDepth;
        try
        {
            foreach (Reading reading in readings)
            {
                order.Insert(reading);
                if (order._held.Count == 2 * depth)
                {
                    order._releasedNs = order._held[depth - 1].TimeNs;
                    for (int i = 0; i < depth; i++)
                    {
                        yield return order._held[i];
                    }

                    order._held.RemoveRange(0, depth);
                }
            }

            order.RefuseIfHopeless();
            foreach (Reading reading in order._held)
            {
                yield return reading;
            }
        }
        finally
        {
            order.Report(log);
        }
    }

    private void Insert(Reading reading)
    {
        _total++;
        int at = _held.Count;
        while (at > 0 && _held[at - 1].TimeNs > reading.TimeNs)
        {
            at--;
        }

        bool repeats = at > 0 && _held[at - 1].TimeNs == reading.TimeNs;
        if (at == _held.Count && !repeats)
        {
            _held.Add(reading);
            return;
        }

        _firstLine = _firstLine == 0 ? reading.Line : _firstLine;
        if (repeats)
        {
            _repeated++;
            _held[at - 1] = Join(_held[at - 1], reading);
        }
        else if (reading.TimeNs <= _releasedNs || (at == 0 && _held.Count > 2 && _held[0].TimeNs - reading.TimeNs > BoundNs))
        {
            CountStray(reading);
        }
        else if (at == _held.Count - 1 && _held[at].TimeNs - reading.TimeNs > BoundNs && (at == 0 || IsLeap(at, reading.TimeNs)))
        {
            CountStray(_held[at]);
            _held[at] = reading;
        }
        else
        {
            _moved++;
            _held.Insert(at, reading);
        }
    }

    /// <summary>Whether the last held stamp lies many steps ahead of the one that follows it in the file.</summary>
    private bool IsLeap(int at, long nextNs) => (_held[at].TimeNs - nextNs) / 10 > nextNs - _held[at - 1].TimeNs;

    /// <summary>The rows of one frame of tracks may be apart in the file; of any other repeat, the first stands.</summary>
    private static Reading Join(Reading first, Reading second) =>
        (first.Measurement, second.Measurement) is (TrackMeasurement frame, TrackMeasurement more)
            ? first with
            {
                Measurement = frame with
                {
                    Points = frame.Points.ToArray().Concat(more.Points.ToArray()).DistinctBy(point => point.Id)
                        .Take(Limits.TracksPerFrame).ToArray(),
                },
            }
            : first;

    private void CountStray(Reading reading)
    {
        _firstStrayLine = _stray == 0 ? reading.Line : _firstStrayLine;
        _stray++;
        if (_stray > 1000)
        {
            RefuseIfHopeless();
        }
    }

    private void RefuseIfHopeless()
    {
        if (_stray > 3 && _stray > _total / 10)
        {
            throw new InputException(_source.Origin, null,
                $"From {_source.Item} {_firstStrayLine} on, {_stray} stamps lie too far back to reorder: the clock restarted "
                + "or wrapped, "
                + "two logs were joined, or the rows are sorted by something else.",
                "Sort the rows by time, or cut the file there.")
            {
                Code = "stamps-unordered",
            };
        }
    }

    private void Report(FindingLog log)
    {
        if (_firstLine > 0)
        {
            log.Add("stamps-unordered", Severity.Warning, _source.Origin,
                $"Reordered {Wording.Count(_moved, "reading")}, and dropped {Wording.Count(_repeated, "duplicate")} and {_stray} "
                + "too far out of "
                + $"order; the first is at {_source.Item} {_firstLine}. Stamp each reading when it is taken, with a clock that "
                + "never steps.",
                _moved + _repeated + _stray);
        }
    }
}
