using System.Globalization;
using System.Text;
using Midpoint.Calibration.Planar;
using Midpoint.Sensors;
using static System.FormattableString;

namespace Midpoint.Calibration.Targets;

/// <summary>A page with a target at its true size, a white margin, and a ruler by which to check the print.</summary>
internal sealed class TargetSheet
{
    /// <summary>In millimetres, as all lengths on the page are.</summary>
    private const double Margin = 15, RulerLength = 50, RulerWidth = 0.5, RulerHeight = 5, CaptionHeight = 6.5, LetterHeight = 2.5;

    private const double MillimetresPerMetre = 1000, PointsPerMillimetre = 72 / 25.4;

    /// <summary>Measured from the page's lower left.</summary>
    private readonly (double X, double Y, double Width, double Height)[] _boxes;

    private readonly double _width, _height;
    private readonly string _caption;

    public TargetSheet(IEnumerable<Patch> patches, string spec)
    {
        Patch[] all =
            [.. patches.Select(patch => new Patch(patch.LowerLeft * MillimetresPerMetre, patch.Side * MillimetresPerMetre))];
        var shift = new Point2(Margin - all.Min(patch => patch.LowerLeft.X), Margin - all.Min(patch => patch.LowerLeft.Y));
        _boxes =
        [
            .. all.Select(patch => (patch.LowerLeft.X + shift.X, patch.LowerLeft.Y + shift.Y, patch.Side, patch.Side)),
            (Margin, RulerHeight, RulerLength, RulerWidth),
        ];
        (_width, _height) = (_boxes.Max(box => box.X + box.Width) + Margin, _boxes.Max(box => box.Y + box.Height) + Margin);
        _caption = Invariant($"{spec} - line: {RulerLength} mm");
    }

    public static string Millimetres(double metres) =>
        (metres * MillimetresPerMetre).ToString("0.####", CultureInfo.InvariantCulture);

    public void Write(string path)
    {
        string text = Path.GetExtension(path).ToLowerInvariant() switch
        {
            ".pdf" => Pdf(),
            ".svg" => Svg(),
            _ => throw new InputException(path, null, "A target is drawn as PDF or SVG.", "End the file's name in .pdf or .svg."),
        };
        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
        File.WriteAllText(path, text);
    }

    /// <summary>One path holds all boxes, so that no seam shows between those that touch.</summary>
    private string Svg()
    {
        string outline = string.Join('\n', _boxes.Select(box =>
            Invariant($"M{box.X:0.####} {_height - box.Y:0.####}h{box.Width:0.####}v-{box.Height:0.####}h-{box.Width:0.####}z")));
        return Invariant($"""
            <svg xmlns="http://www.w3.org/2000/svg" width="{_width:0.####}mm" height="{_height:0.####}mm"
              viewBox="0 0 {_width:0.####} {_height:0.####}">
            <rect width="100%" height="100%" fill="white"/>
            <path d="{outline}"/>
            <text x="{Margin}" y="{_height - CaptionHeight:0.####}" font-size="{LetterHeight}">{_caption}</text>
            </svg>

            """);
    }

    private string Pdf()
    {
        string content = Invariant($"{PointsPerMillimetre:F8} 0 0 {PointsPerMillimetre:F8} 0 0 cm\n")
            + string.Concat(_boxes.Select(box => Invariant($"{box.X:F4} {box.Y:F4} {box.Width:F4} {box.Height:F4} re\n")))
            + Invariant($"f\nBT /F1 {LetterHeight} Tf {Margin} {CaptionHeight} Td ({_caption}) Tj ET");
        string size = Invariant($"{_width * PointsPerMillimetre:F3} {_height * PointsPerMillimetre:F3}");
        string[] objects =
        [
            "<< /Type /Catalog /Pages 2 0 R /ViewerPreferences << /PrintScaling /None >> >>",
            "<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
            $"<< /Type /Page /Parent 2 0 R /MediaBox [0 0 {size}] /Contents 4 0 R /Resources << /Font << /F1 5 0 R >> >> >>",
            Invariant($"<< /Length {content.Length} >>\nstream\n{content}\nendstream"),
            "<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica >>",
        ];
        var file = new StringBuilder("%PDF-1.6\n");
        var index = new StringBuilder(Invariant($"xref\n0 {objects.Length + 1}\n0000000000 65535 f \n"));
        for (int i = 0; i < objects.Length; i++)
        {
            index.Append(CultureInfo.InvariantCulture, $"{file.Length:D10} 00000 n \n");
            file.Append(CultureInfo.InvariantCulture, $"{i + 1} 0 obj\n{objects[i]}\nendobj\n");
        }

        return Invariant($"{file}{index}trailer\n<< /Size {objects.Length + 1} /Root 1 0 R >>\nstartxref\n{file.Length}\n%%EOF\n");
    }
}
