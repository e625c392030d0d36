using Midpoint.Recordings.Common;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Configuration;

/// <summary>One value or list of values, and where the user wrote it.</summary>
/// <param name="Key">The key as the user wrote it.</param>
/// <param name="File">Null for the command line.</param>
internal sealed record Setting(string Key, string[] Values, string? File, long? Line)
{
    public string Text => string.Join(',', Values);

    /// <summary>The items of a list, also of one written as a single text, "a,b,c".</summary>
    public string[] Items => Values is [var text]
        ? text.Split([',', ';'], StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
        : Values;

    public InputException Error(string problem, string fix) => File is null
        ? new InputException($"--set {Wording.Quote($"{Key}={Text}")}: {problem} {fix}")
        : new InputException(File, Line, $"{Key}: {problem}", fix);

    public double Number(Dimension dimension = Dimension.None) => ParseNumber(Text, dimension);

    public double[] Numbers(int least, int most, Dimension dimension = Dimension.None)
    {
        string[] items = Values is [_] && File is null
            ? [.. Items.SelectMany(item => item.Split(' ', StringSplitOptions.RemoveEmptyEntries))]
            : Items;
        return items.Length >= least && items.Length <= most
            ? [.. items.Select(item => ParseNumber(item, dimension))]
            : throw Error($"There are {items.Length} values.",
                $"Give {(least == most ? least : $"{least} to {most}")} numbers, with decimal points.");
    }

    /// <summary>An angle in degrees, which a bare number is taken to be. NaN for anything else.</summary>
    public double Degrees() => Units.TryParse(Text, Dimension.None, out double bare) ? bare
        : Units.TryParse(Text, Dimension.Angle, out double radians) ? Math.Round(double.RadiansToDegrees(radians), 12)
        : double.NaN;

    public bool Flag() => Text.ToLowerInvariant() switch
    {
        "true" or "yes" or "on" or "1" => true,
        "false" or "no" or "off" or "0" => false,
        _ => throw Error($"{Wording.Quote(Text)} is neither true nor false.", "Give one of them."),
    };

    /// <summary>The same place with other values, for a setting that is derived from this one.</summary>
    public Setting With(params double[] numbers) => this with { Values = [.. numbers.Select(number => $"{number:R}")] };

    /// <summary>This 3x3 rotation and a translation as one 3x4 matrix.</summary>
    public Setting WithTranslation(double[] translation) =>
        With([.. Numbers(9, 9).Chunk(3).SelectMany((row, i) => row.Append(translation[i]))]);

    public Setting With(string text) => this with { Values = [text] };

    private double ParseNumber(string text, Dimension dimension) =>
        Units.TryParse(text, dimension, out double value) && Math.Abs(value) < Limits.Value
        ? value
        : throw Error($"{Wording.Quote(text)} is not a usable number.",
            dimension == Dimension.None
                ? "Write it with a decimal point, as in 0.02."
                : "Write it with a decimal point, in SI units or with its unit.");
}
