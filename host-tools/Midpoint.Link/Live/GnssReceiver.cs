using System.Text;
using Midpoint.Geometry;
using Midpoint.Link.Clocks;
using Midpoint.Sensors;

namespace Midpoint.Link;

/// <summary>
/// A receiver that sends lines of text. Its fixes carry UTC, which the quickest arrivals tie to the host's clock, as for a
/// board. The receiver's least delay stays in the stamps: that is what its time offset is for.
/// </summary>
/// <param name="transport">It is disposed when the capture ends.</param>
/// <param name="parse">Gives a line's fix, stamped in UTC, where it holds one.</param>
public sealed class GnssReceiver(Transport transport, Func<string, GnssMeasurement?> parse) : ILiveSensor
{
    private const int LongestLine = 512, PollMs = 50;

    /// <summary>
    /// A fix that is further than this from where it is expected means that UTC has jumped, as when the date comes.
    /// </summary>
    private const long JumpNs = 5 * Nanoseconds.PerSecond;

    private ClockMap _map = new();
    private long _lastUtcNs, _lastNs;

    /// <inheritdoc/>
    public void Capture(LiveMerger.Source into, Action<Finding> report, CancellationToken cancellation)
    {
        using Transport link = transport;
        byte[] bytes = new byte[4096];
        var line = new StringBuilder();
        while (!cancellation.IsCancellationRequested)
        {
            link.Wait(PollMs);
            long arrivalNs = into.NowNs;
            foreach (byte next in bytes.AsSpan(0, link.Receive(bytes)))
            {
                if (next != '\n' && line.Length < LongestLine)
                {
                    line.Append((char)next);
                    continue;
                }

                GnssMeasurement? fix = parse(line.ToString());
                (long, long)? stamps = fix is null ? null : Stamp(fix.TimeNs, arrivalNs);
                if (stamps is var (timeNs, nextNs))
                {
                    into.Add(fix! with { TimeNs = timeNs }, nextNs);
                }

                line.Clear();
            }
        }
    }

    /// <summary>A fix's stamp, and the earliest that the next is expected to have. Null for a repeated fix.</summary>
    internal (long TimeNs, long NextNs)? Stamp(long utcNs, long arrivalNs)
    {
        if (!_map.IsEmpty && Math.Abs(arrivalNs - utcNs - _map.OffsetNs(utcNs)) > JumpNs)
        {
            _map = new();
        }

        long periodNs = _map.IsEmpty ? 0 : Math.Min(utcNs - _lastUtcNs, Nanoseconds.PerSecond);
        if (!_map.IsEmpty && periodNs <= 0)
        {
            return null;
        }

        _map.AddArrival(utcNs, arrivalNs);
        (_lastUtcNs, _lastNs) = (utcNs, Math.Max(_lastNs + 1, utcNs + _map.OffsetNs(utcNs)));
        return (_lastNs, ClockMap.EarliestNextNs(_lastNs, periodNs));
    }
}
