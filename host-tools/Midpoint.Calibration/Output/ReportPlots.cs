using Midpoint.Calibration.Planar;
using Midpoint.Calibration.Results;
using static System.FormattableString;

namespace Midpoint.Calibration.Output;

/// <summary>The report's pictures, as SVG.</summary>
internal static class ReportPlots
{
    /// <summary>More would only slow the page.</summary>
    private const int MostPoints = 6000;

    /// <summary>An error of the RMS is drawn as this share of the image's width.</summary>
    private const double ErrorLength = 0.012;

    /// <summary>The scatter plot's half width: in RMS errors, and in its own units.</summary>
    private const double ScatterReach = 4, ScatterSize = 200;

    /// <summary>Each corner where it was seen, with its error enlarged, over the cells that hold none.</summary>
    public static string CornersInImage(CameraResult camera)
    {
        double width = camera.Intrinsics.Width, height = camera.Intrinsics.Height, zoom = ErrorLength * width / camera.Rms;
        double across = width / Coverage.Columns, down = height / Coverage.Rows;
        var corners = camera.Views.SelectMany(view => view.Kept.Zip(view.Errors)).ToArray().Spread(MostPoints);
        string empty = string.Concat(camera.Coverage.Empty.Select(cell =>
            Invariant($"M{cell.Column * across:F1} {cell.Row * down:F1}h{across:F1}v{down:F1}h{-across:F1}z")));
        string errors = string.Concat(corners.Select(corner =>
            Invariant($"M{corner.First.X:F1} {corner.First.Y:F1}l{corner.Second.X * zoom:F1} {corner.Second.Y * zoom:F1}")));
        return Invariant($"""
            <figure><svg viewBox="0 0 {width} {height}" role="img"><path class="empty" d="{empty}"/>
            <path class="line" d="{errors}"/>{Dots(corners.Select(corner => corner.First))}</svg>
            <figcaption>Coverage: {100 * camera.Coverage.Share:F0} % of the image; shaded cells hold no corner. Lines are the
            residuals, {zoom:F0} times enlarged. A pattern in them means that the model does not suit the lens.
            </figcaption></figure>
            """);
    }

    public static string Residuals(CameraResult camera)
    {
        double radius = ScatterSize / ScatterReach;
        Point2[] errors = camera.Views.SelectMany(view => view.Errors).ToArray().Spread(MostPoints);
        return Invariant($"""
            <figure><svg viewBox="{-ScatterSize} {-ScatterSize} {2 * ScatterSize} {2 * ScatterSize}" role="img">
            {Dots(errors.Select(error => error * (radius / camera.Rms)))}<circle class="line" r="{radius}"/></svg>
            <figcaption>Residuals in u and v. The circle's radius is their RMS, {camera.Rms:F3} px.</figcaption></figure>
            """);
    }

    private static string Dots(IEnumerable<Point2> points) =>
        $"<path class=\"dots\" d=\"{string.Concat(points.Select(point => Invariant($"M{point.X:F1} {point.Y:F1}h0")))}\"/>";
}
