using Midpoint.Recordings.Common;
using Midpoint.Recordings.Streams;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Foreign;

/// <summary>Reads a receiver's log of NMEA 0183 sentences.</summary>
internal static class NmeaFile
{
    private const int HeadLines = 500;

    public static bool Recognises(string path)
    {
        using var lines = new LineReader(path);
        while (lines.Number < HeadLines && lines.MoveNext())
        {
            if (lines.Line[(lines.Line.IndexOf((byte)'$') + 1)..] is [(byte)'G' or (byte)'B', _, _, _, _, (byte)',', ..]
                && lines.Line.Contains((byte)'$'))
            {
                return true;
            }
        }

        return false;
    }

    public static IEnumerable<Reading> Read(string path, int sensor, FindingLog log)
    {
        // The first fixes may come before the first date.
        var parser = new NmeaParser();
        using (var ahead = new LineReader(path))
        {
            while (!parser.HasDate && ahead.MoveNext())
            {
                parser.Parse(LineReader.Decode(ahead.Line), sensor);
            }
        }

        parser = parser.HasDate ? parser : new NmeaParser();
        long before = parser.Damaged, firstDamaged = 0;
        using var lines = new LineReader(path);
        while (lines.MoveNext())
        {
            if (parser.Parse(LineReader.Decode(lines.Line), sensor) is { } fix)
            {
                yield return new Reading(fix, lines.Number);
            }

            firstDamaged = firstDamaged == 0 && parser.Damaged > before ? lines.Number : firstDamaged;
        }

        if (firstDamaged > 0)
        {
            log.Add("bad-value", Severity.Warning, path,
                $"Skipped {Wording.Count(parser.Damaged - before, "sentence")} with a wrong or missing checksum or "
                + $"field, the first at line {firstDamaged}. Check the serial line's speed.");
        }
    }
}
