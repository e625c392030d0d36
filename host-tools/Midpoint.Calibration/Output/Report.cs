using System.Net;
using Midpoint.Calibration.Planar;
using Midpoint.Calibration.Results;
using Midpoint.Sensors;
using static System.FormattableString;

namespace Midpoint.Calibration.Output;

/// <summary>A calibration's report: one page, with no script and nothing to fetch.</summary>
internal static class Report
{
    private const string Style = """
        :root { color-scheme: light dark; font: 15px/1.5 system-ui, sans-serif }
        body { max-width: 70rem; margin: 2rem auto; padding: 0 1rem }
        figure { display: inline-block; vertical-align: top; width: 36rem; max-width: 100%; margin: 0 1rem 1rem 0 }
        figure + figure { width: 20rem }
        svg { width: 100%; outline: 1px solid #8886 }
        path, circle { vector-effect: non-scaling-stroke }
        .dots { stroke: #27c; stroke-width: 3; stroke-linecap: round }
        .line { stroke: #d52; fill: none }
        .empty { fill: #8884 }
        table { border-collapse: collapse; margin-bottom: 1rem; font-variant-numeric: tabular-nums }
        th, td { padding: .1rem .8rem; border-bottom: 1px solid #8884; text-align: right }
        tr > :first-child { text-align: left; overflow-wrap: anywhere }
        """;

    public static string Of(Outcome outcome) => Invariant($"""
        <!doctype html>
        <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
        <title>Camera calibration</title><style>{Style}</style></head><body>
        <h1>Camera calibration</h1>
        <p>The target is {Encode(outcome.Target.ToString())}. {Shape(outcome)}
        {(outcome.Cameras.Length > 1 ? Encode(ResultText.Stereo(outcome)) : "")}</p>
        <ul>{string.Concat(outcome.Findings.Select(Item))}</ul>
        {string.Concat(outcome.Cameras.Select(Section))}
        </body></html>

        """);

    private static string Item(Finding finding) => $"<li><b>{Encode(finding.Code)}</b> {Encode(finding.Message)}</li>";

    private static string Shape(Outcome outcome) => outcome.Fit.IsBent
        ? Invariant($"It is bent by {100 * outcome.Unevenness:F2} % of its diagonal, which the fit allows for.")
        : "It is taken as flat.";

    private static string Section(CameraResult camera)
    {
        string parameters = Table(["Parameter", "Value", "Standard deviation"], camera.Parameters.Select(ResultText.Cells));
        string models = Table(["Model tried", "Median error, px"],
            camera.Tried.Select(tried => (string[])[tried.Model.Word(), Invariant($"{tried.Error:F3}")]));
        string views = Table(["Image", "Status", "Corners found", "Kept", "RMS, px", "RMS when left out, px"],
            camera.Views.Select(view => (string[])
                [view.Path, view.Status, $"{view.Found}", $"{view.Kept.Length}", Rms(view.Errors), Rms(view.LeftOutErrors)]));
        return $"""
            <h2>{Encode(camera.Name)}</h2>
            <p>{Encode(ResultText.Headline(camera))}</p>
            {ReportPlots.CornersInImage(camera)}{ReportPlots.Residuals(camera)}
            {parameters}{models}{views}
            """;
    }

    private static string Rms(Point2[] errors) => errors.Length == 0 ? "" : Invariant($"{errors.RootMeanSquare():F3}");

    private static string Table(string[] heads, IEnumerable<string[]> rows) =>
        $"<table>{Row("th", heads)}{string.Concat(rows.Select(row => Row("td", row)))}</table>\n";

    private static string Row(string tag, string[] cells) =>
        $"<tr>{string.Concat(cells.Select(cell => $"<{tag}>{Encode(cell)}</{tag}>"))}</tr>\n";

    private static string Encode(string text) => WebUtility.HtmlEncode(text);
}
