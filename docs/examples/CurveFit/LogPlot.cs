using System.Xml.Linq;

namespace CurveFit;

/// <summary>Draws up to three series on a logarithmic axis, as SVG.</summary>
internal static class LogPlot
{
    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";
    private static readonly string[] Colours = ["#1769d1", "#d1452f", "#1a9c6b"];

    public static XElement Draw(string title, IReadOnlyList<(string Name, double[] Values)> series)
    {
        double[] decades = [.. series.SelectMany(line => line.Values).Select(Math.Log10)];
        int low = (int)Math.Floor(decades.Min()), high = (int)decades.Max() + 1, steps = series.Max(line => line.Values.Length);
        double X(int step) => 60 + 560.0 * step / steps;
        double Y(double decade) => 360 - 320 * (decade - low) / (high - low);

        return new XElement(
            Svg + "svg", new XAttribute("viewBox", "0 0 640 400"),
            new XAttribute("style", "background: white; font: 12px sans-serif"),
            Text(60, 20, title, "black"),
            Enumerable.Range(low, high - low + 1).Select(decade => Text(10, Y(decade), $"1e{decade}", "grey")),
            Enumerable.Range(0, steps).Where(step => step % 5 == 0).Select(step => Text(X(step), 385, $"{step}", "grey")),
            series.Select((line, i) => new[]
            {
                Text(540, 20 + 16 * i, line.Name, Colours[i]),
                new XElement(
                    Svg + "polyline", new XAttribute("fill", "none"), new XAttribute("stroke", Colours[i]),
                    new XAttribute("points",
                        string.Join(' ', line.Values.Select((value, step) => $"{X(step):F0},{Y(Math.Log10(value)):F0}")))),
            }));
    }

    private static XElement Text(double x, double y, string text, string colour) =>
        new(Svg + "text", new XAttribute("x", x), new XAttribute("y", y), new XAttribute("fill", colour), text);
}
