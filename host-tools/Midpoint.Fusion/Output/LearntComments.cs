using Midpoint.Fusion.Calibrations;
using Midpoint.Sensors;

namespace Midpoint.Fusion.Output;

/// <summary>The table that ends <c>calibration.yaml</c>. It is all comments, so that it changes nothing when read back.</summary>
internal static class LearntComments
{
    /// <summary>Empty if nothing was estimated.</summary>
    public static string Of(IReadOnlyList<LearntParameter> learnt) => learnt.Count == 0
        ? ""
        : $"\n{string.Concat(Lines(learnt).Select(line => $"# {Printable(line)}".TrimEnd() + "\n"))}";

    private static IEnumerable<string> Lines(IReadOnlyList<LearntParameter> learnt)
    {
        yield return "What this run learnt. The values above include it. Sigma is one standard deviation.";
        yield return "A figure that the motion did not reveal rests mostly on its stated value, and its sigma on an assumption.";
        yield return "";
        yield return Row("", "stated", "learnt", "sigma");
        foreach (LearntPart part in LearntPart.Of(learnt))
        {
            yield return $"{part.Sensor}, {part.Title}. {part.Advice}";
            foreach (LearntParameter figure in part.Figures)
            {
                var text = FigureText.Of(figure);
                yield return Row(text.Name, text.Stated, text.Value, text.Sigma) + (figure.IsRevealed ? "" : "  not revealed");
            }
        }
    }

    private static string Row(string name, string stated, string value, string sigma) =>
        $"  {name,-26} {stated,11} {value,11} {sigma,9}";

    /// <summary>A program may give its sensor any name, and a line break in that would end the comment.</summary>
    private static string Printable(string line) =>
        string.Concat(line.ReplaceLineEndings(" ").Select(letter => char.IsControl(letter) ? ' ' : letter));
}
