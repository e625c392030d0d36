using System.Text;
using Midpoint.Geometry;

namespace Midpoint.Recordings.Calibrating;

/// <summary>Draws Allan deviations on logarithmic axes, as an SVG file that needs nothing else.</summary>
internal static class AllanPlot
{
    private const int Width = 400, Height = 300, Left = 70, Top = 40, PanelWidth = 500;
    private static readonly string[] Colours = ["#d55e00", "#009e73", "#0072b2"];

    public static string Draw(IReadOnlyList<AllanPoint> points, in NoiseFit gyroscope, in NoiseFit accelerometer) =>
        $"""
        <svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {2 * PanelWidth} 410" font-family="sans-serif" font-size="12">
        <rect width="100%" height="100%" fill="white"/>
        {Panel(0, "Gyroscope: Allan deviation (rad/s)", [.. points.Select(point => (point.Tau, point.Gyroscope))], gyroscope)}
        {Panel(1, "Accelerometer: Allan deviation (m/s²)",
            [.. points.Select(point => (point.Tau, point.Accelerometer))], accelerometer)}
        </svg>

        """;

    private static string Panel(int index, string title, (double Tau, Vector3D Variance)[] points, NoiseFit fit)
    {
        double[] logs = [.. points.SelectMany(point => new[] { point.Variance.X, point.Variance.Y, point.Variance.Z })
            .Where(variance => variance > 0).Select(variance => Math.Log10(variance) / 2)];
        var (left, right) = ((int)Math.Floor(Math.Log10(points[0].Tau) + 1e-6), (int)Math.Ceiling(Math.Log10(points[^1].Tau)));
        var (bottom, top) = ((int)Math.Floor(logs.Min()), (int)Math.Floor(logs.Max()) + 1);
        double X(double tau) => Math.Round(Width * (Math.Log10(tau) - left) / (right - left), 1);
        double Y(double deviation) => Math.Round(Math.Min(Height, Height * (top - Math.Log10(deviation)) / (top - bottom)), 1);

        var svg = new StringBuilder();
        void Add(string element) => svg.Append(element).Append('\n');
        void Curve(Func<int, double> deviation, string style)
        {
            string corners = string.Join(' ', points.Select((point, i) => $"{X(point.Tau)},{Y(deviation(i))}"));
            Add($"""<polyline fill="none" {style} points="{corners}"/>""");
        }

        Add($"""<g transform="translate({index * PanelWidth + Left} {Top})"><text y="-14" font-size="15">{title}</text>""");
        for (int power = left; power <= right; power++)
        {
            double x = X(Math.Pow(10, power));
            Add($"""<path d="M{x} 0V{Height}" stroke="#ddd"/>""");
            Add($"""<text x="{x}" y="{Height + 18}" text-anchor="middle">{Math.Pow(10, power)}</text>""");
        }

        for (int power = bottom; power <= top; power++)
        {
            double y = Y(Math.Pow(10, power));
            Add($"""<path d="M0 {y}H{Width}" stroke="#ddd"/>""");
            Add($"""<text x="-8" y="{y + 4}" text-anchor="end">1e{power}</text>""");
        }

        for (int axis = 0; axis < 3; axis++)
        {
            Curve(i => Math.Sqrt(points[i].Variance[axis]), $"stroke=\"{Colours[axis]}\" stroke-width=\"1.5\"");
            Add($"""<text x="{20 * axis}" y="{Height + 58}" fill="{Colours[axis]}" font-weight="bold">{"xyz"[axis]}</text>""");
        }

        Curve(i => Math.Sqrt(fit.Density * fit.Density / points[i].Tau + fit.RandomWalk * fit.RandomWalk * points[i].Tau / 3),
            "stroke=\"black\" stroke-dasharray=\"5 4\"");
        Add($"""<text x="{Width / 2}" y="{Height + 38}" text-anchor="middle">Averaging time (s)</text>""");
        string walk = $"{(fit.ShowsRandomWalk ? "" : "at most ")}{fit.RandomWalk:0.00e0}";
        Add($"""<text x="70" y="{Height + 58}">dashed: density {fit.Density:0.00e0}, random walk {walk}</text></g>""");
        return svg.ToString();
    }
}
