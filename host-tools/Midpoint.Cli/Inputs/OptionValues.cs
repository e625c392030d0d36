using System.CommandLine;
using System.Globalization;
using System.Numerics;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Cli.Inputs;

/// <summary>Reads options' numbers, and refuses those that are out of range.</summary>
internal static class OptionValues
{
    /// <summary>The seconds of the longest simulation.</summary>
    public const double LongestSimulation = 86_400;

    /// <summary>The largest value of an option that must merely be positive. As seconds, it fits a time in nanoseconds.</summary>
    public const double Largest = 1e9;

    public static T Within<T>(this ParseResult parsed, Option<T> option, T least, T most)
        where T : struct, INumber<T> =>
        parsed.GetValue(option) is var value && value >= least && value <= most
            ? value
            : throw new InputException($"{option.Name} is {value}. Give a number from {least} to {most}.");

    public static double Positive(this ParseResult parsed, Option<double> option) => Positive(parsed.GetValue(option), option);

    /// <summary>Null if the option is not given.</summary>
    public static double? Positive(this ParseResult parsed, Option<double?> option) =>
        parsed.GetValue(option) is double value ? Positive(value, option) : null;

    /// <summary>The stretch of a simulation between two numbers of seconds; null if they give none.</summary>
    public static Interval? Stretch(string from, string to) =>
        double.TryParse(from, NumberStyles.Float, CultureInfo.InvariantCulture, out double start)
        && double.TryParse(to, NumberStyles.Float, CultureInfo.InvariantCulture, out double end)
        && start >= 0 && end > start && end <= LongestSimulation
            ? new(start, end)
            : null;

    private static double Positive(double value, Option option) =>
        value is > 0 and <= Largest ? value : throw new InputException($"{option.Name} must be a positive number.");
}
