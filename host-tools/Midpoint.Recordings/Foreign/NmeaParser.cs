using System.Globalization;
using Iot.Device.Nmea0183;
using Iot.Device.Nmea0183.Sentences;
using Midpoint.Geometry;
using Midpoint.Recordings.Foreign;
using Midpoint.Sensors;

namespace Midpoint.Recordings;

/// <summary>
/// Turns a receiver's NMEA 0183 sentences into fixes, one line at a time. GGA gives the position, RMC or ZDA the date, and
/// the latest GST the standard deviations. Stamps are UTC: since 1970 once a date has come, and until then since midnight.
/// </summary>
public sealed class NmeaParser
{
    private const long DayNs = 86_400 * Nanoseconds.PerSecond, SigmaLifeNs = 3 * Nanoseconds.PerSecond;

    private long? _latestNs;
    private (long TimeNs, Vector3D Value)? _sigma;

    /// <summary>Whether a sentence with the date has come.</summary>
    public bool HasDate { get; private set; }

    /// <summary>How many sentences had a wrong checksum or were malformed.</summary>
    public long Damaged { get; private set; }

    /// <summary>
    /// The fix of a GGA sentence, with its height above the ellipsoid. Null for any other line, and without a fix.
    /// </summary>
    /// <param name="sensor">The receiver's index in <see cref="Rig.Aids"/>.</param>
    public GnssMeasurement? Parse(string line, int sensor)
    {
        string text = line[Math.Max(0, line.LastIndexOf('$'))..].Trim();
        if (text.Length < 7 || text[0] != '$' || text[3..7] is not ("GGA," or "RMC," or "ZDA," or "GST,"))
        {
            return null;
        }

        try
        {
            // A sentence that is cut short loses its checksum, and the library would let that pass.
            TalkerSentence sentence = (text[^3] == '*' ? TalkerSentence.FromSentenceString(text, out _) : null)
                ?? throw new FormatException();
            string[] fields = [.. sentence.Fields];
            return fields[0].Length == 0 ? null : Take(text[3..6], sentence, fields, sensor);
        }
        catch (Exception error) when (error is FormatException or ArgumentException or IndexOutOfRangeException
            or OverflowException or InvalidOperationException)
        {
            Damaged++;
            return null;
        }
    }

    private static double Number(string field) => double.Parse(field, NumberStyles.Float, CultureInfo.InvariantCulture);

    private GnssMeasurement? Take(string kind, TalkerSentence sentence, string[] fields, int sensor)
    {
        long ofDayNs = TimeSpan.ParseExact(fields[0][..6], "hhmmss", CultureInfo.InvariantCulture).Ticks * 100
            + Nanoseconds.FromSeconds(Number($"0{fields[0][6..]}") is >= 0 and < 1 and var fraction
                ? fraction
                : throw new FormatException());
        string date = kind == "RMC" ? fields[8] : kind == "ZDA" ? string.Concat(fields[1..4]) : "";
        if (date.Length > 0 && (kind == "ZDA" || fields[1] == "A"))
        {
            DateTime day = DateTime.ParseExact(date, date.Length == 6 ? "ddMMyy" : "ddMMyyyy", CultureInfo.InvariantCulture);
            (_latestNs, HasDate) = ((day.Year is >= 1970 and < 2100
                ? day - DateTime.UnixEpoch
                : throw new FormatException()).Days * DayNs + ofDayNs, true);
        }

        // The nearest moment with this time of day, so that midnight needs no new date.
        long timeNs = ofDayNs + (long)Math.Round(((_latestNs ?? ofDayNs) - ofDayNs) / (double)DayNs) * DayNs;
        _latestNs = timeNs;
        if (kind == "GST" && fields[5].Length > 0 && new Vector3D(
            Number(fields[6]), Number(fields[5]), Number(fields[7])) is { X: > 0, Y: > 0, Z: > 0, IsFinite: true } sigma)
        {
            _sigma = (timeNs, sigma);
        }

        // Qualities above 5 are dead reckoning, manual input and simulation.
        if (kind != "GGA" || fields[5] is not ("1" or "2" or "3" or "4" or "5"))
        {
            return null;
        }

        var data = new GlobalPositioningSystemFixData(
            sentence.TalkerId, ["", .. fields[1..10], fields[10].Length > 0 ? fields[10] : "0", .. fields[11..]], default);
        return (data is { LatitudeDegrees: double latitude, LongitudeDegrees: double longitude, EllipsoidAltitude: double altitude }
            ? GnssFix.At(timeNs, sensor, latitude, longitude, altitude) ?? throw new FormatException()
            : throw new FormatException()) with
        {
            Sigma = Math.Abs(timeNs - _sigma?.TimeNs ?? SigmaLifeNs) < SigmaLifeNs ? _sigma?.Value : null,
        };
    }
}
