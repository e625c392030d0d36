using System.Globalization;
using Midpoint.Sensors;

namespace Midpoint.Fusion.Calibrations;

/// <summary>A learnt figure as people read it: in a handy unit, and to two digits of its standard deviation.</summary>
/// <param name="Name">With the unit, if it has one.</param>
/// <param name="Differs">Whether the stated value is over three standard deviations from the learnt one.</param>
internal readonly record struct FigureText(string Name, string Stated, string Value, string Sigma, bool Differs)
{
    private const int MostDecimals = 6;
    private const double DifferingSigmas = 3;

    public static FigureText Of(LearntParameter figure)
    {
        var (unit, factor) = figure.Unit switch
        {
            "s" => ("ms", 1e3),
            "m" => ("mm", 1e3),
            "rad" => ("deg", 180 / Math.PI),
            var other => (other, 1),
        };
        double sigma = figure.Sigma * factor;
        int decimals = sigma > 0 ? (int)Math.Clamp(1 - Math.Floor(Math.Log10(sigma)), 0, MostDecimals) : MostDecimals;

        // Adding zero takes the sign from a small negative number that was rounded away.
        string Text(double value) => double.IsFinite(value)
            ? (Math.Round(value * factor, decimals) + 0.0).ToString($"F{decimals}", CultureInfo.InvariantCulture)
            : "-";
        return new(
            unit.Length == 0 ? figure.Name : $"{figure.Name} ({unit})", Text(figure.Stated), Text(figure.Value), Text(figure.Sigma),
            Math.Abs(figure.Value - figure.Stated) > DifferingSigmas * figure.Sigma);
    }
}
