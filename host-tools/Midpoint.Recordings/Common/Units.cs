using System.Globalization;
using System.Runtime.CompilerServices;
using UnitsNet;
using UnitsNet.Units;

namespace Midpoint.Recordings.Common;

/// <summary>What a column or a setting measures.</summary>
internal enum Dimension
{
    None,
    Time,
    Length,
    Speed,
    Acceleration,
    Angle,
    AngularRate,
    Frequency,
    Pressure,
    MagneticField,
}

/// <summary>Turns the names of units into factors to SI. UnitsNet is slow to load, so the usual spellings are known here.</summary>
internal static class Units
{
    public const double StandardGravity = 9.80665;
    public const double Degree = Math.PI / 180;

    /// <summary>Whether a unit stands for a converter's raw output.</summary>
    public static bool IsCounts(string unit) =>
        Simplify(unit) is "counts" or "count" or "raw" or "lsb" or "adc" or "ticks" or "tick";

    /// <summary>The SI value of one unit, or null when it is no unit of the dimension.</summary>
    public static double? Factor(string unit, Dimension dimension) =>
        CommonFactor(unit, dimension)
            ?? (dimension == Dimension.None || unit.Length is 0 or > 24 ? null : LibraryFactor(unit.Trim(), dimension));

    /// <summary>The same for the usual spellings alone.</summary>
    public static double? CommonFactor(string unit, Dimension dimension) => (dimension, Simplify(unit)) switch
    {
        (Dimension.None, "" or "-" or "1" or "px" or "pixel" or "pixels") => 1,
        (Dimension.Time, "s" or "sec" or "secs" or "second" or "seconds") => 1,
        (Dimension.Time, "ms" or "msec" or "millis" or "milliseconds") => 1e-3,
        (Dimension.Time, "us" or "usec" or "micros" or "microseconds") => 1e-6,
        (Dimension.Time, "ns" or "nsec" or "nanos" or "nanoseconds") => 1e-9,
        (Dimension.Length, "m" or "meters" or "metres") => 1,
        (Dimension.Length, "cm") => 0.01,
        (Dimension.Length, "mm") => 0.001,
        (Dimension.Speed, "m/s" or "ms-1" or "mps" or "ms") => 1,
        (Dimension.Speed, "km/h" or "kmh" or "kph") => 1 / 3.6,
        (Dimension.Acceleration, "m/s2" or "ms-2" or "ms2" or "mps2" or "m/s/s" or "mss" or "m/sec2") => 1,
        (Dimension.Acceleration, "g") => StandardGravity,
        (Dimension.Acceleration, "mg") => StandardGravity / 1000,
        (Dimension.Angle, "rad" or "radians") => 1,
        (Dimension.Angle, "deg" or "degrees") => Degree,
        (Dimension.AngularRate, "rad/s" or "rads-1" or "rads1" or "rads" or "radps" or "rad/sec") => 1,
        (Dimension.AngularRate, "deg/s" or "degs-1" or "degs" or "dps" or "degps" or "deg/sec" or "degrees/s") => Degree,
        (Dimension.AngularRate, "mdps") => Degree / 1000,
        (Dimension.Frequency, "hz") => 1,
        (Dimension.Pressure, "pa" or "pascal" or "pascals") => 1,
        (Dimension.Pressure, "hpa" or "mbar" or "mb" or "millibar" or "millibars" or "hectopascal") => 100,
        (Dimension.Pressure, "kpa") => 1e3,
        (Dimension.Pressure, "bar") => 1e5,
        (Dimension.MagneticField, "t" or "tesla") => 1,
        (Dimension.MagneticField, "mt") => 1e-3,
        (Dimension.MagneticField, "ut" or "microtesla" or "utesla") => 1e-6,
        (Dimension.MagneticField, "nt" or "nanotesla") => 1e-9,
        (Dimension.MagneticField, "g" or "gs" or "ga" or "gauss") => 1e-4,
        (Dimension.MagneticField, "mg" or "mgs" or "mga" or "mgauss" or "milligauss") => 1e-7,
        _ => null,
    };

    /// <summary>Some units to propose in a message.</summary>
    public static string Examples(Dimension dimension) => dimension switch
    {
        Dimension.Pressure => "Pa, hPa or kPa",
        Dimension.MagneticField => "T, uT, nT, mG or gauss",
        _ => "m/s2, g, rad/s, deg/s, m/s or counts",
    };

    /// <summary>Reads "2 g", "250deg/s" or a bare number, which is in SI units.</summary>
    public static bool TryParse(string text, Dimension dimension, out double value)
    {
        text = text.Trim().TrimStart('±').Replace('\u2212', '-');
        for (int length = Math.Min(text.Length, 64); length > 0; length--)
        {
            if (double.TryParse(text.AsSpan(0, length), NumberStyles.Float, CultureInfo.InvariantCulture, out value))
            {
                value *= length == text.Length ? 1 : dimension == Dimension.None ? double.NaN : Factor(text[length..], dimension)
                    ?? double.NaN;
                return double.IsFinite(value);
            }
        }

        value = 0;
        return false;
    }

    private static string Simplify(string unit) => string.Concat(unit.ToLowerInvariant().Select(letter => letter switch
    {
        ' ' or '^' or '*' or '_' or '·' or '{' or '}' => "",
        '²' => "2",
        '¹' => "1",
        '⁻' or '\u2212' => "-",
        '°' or 'º' => "deg",
        '\u00B5' or '\u03BC' => "u",
        _ => letter.ToString(),
    }));

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static double? LibraryFactor(string unit, Dimension dimension)
    {
        unit = unit.Replace("^2", "²", StringComparison.Ordinal);
        CultureInfo culture = CultureInfo.InvariantCulture;
        return dimension switch
        {
            Dimension.Time when Duration.TryParseUnit(unit, culture, out DurationUnit found) => Duration.From(1, found).Seconds,
            Dimension.Length when Length.TryParseUnit(unit, culture, out LengthUnit found) => Length.From(1, found).Meters,
            Dimension.Speed when Speed.TryParseUnit(unit, culture, out SpeedUnit found) => Speed.From(1, found).MetersPerSecond,
            Dimension.Acceleration when Acceleration.TryParseUnit(unit, culture, out AccelerationUnit found) =>
                Acceleration.From(1, found).MetersPerSecondSquared,
            Dimension.Angle when Angle.TryParseUnit(unit, culture, out AngleUnit found) => Angle.From(1, found).Radians,
            Dimension.AngularRate when RotationalSpeed.TryParseUnit(unit, culture, out RotationalSpeedUnit found) =>
                RotationalSpeed.From(1, found).RadiansPerSecond,
            Dimension.Frequency when Frequency.TryParseUnit(unit, culture, out FrequencyUnit found) =>
                Frequency.From(1, found).Hertz,
            Dimension.Pressure when Pressure.TryParseUnit(unit, culture, out PressureUnit found) => Pressure.From(1, found).Pascals,
            _ => null,
        };
    }
}
