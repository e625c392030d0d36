using System.Globalization;
using System.Numerics;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using Midpoint.Calibration.Targets;
using Midpoint.Sensors;

namespace Midpoint.Calibration.Tests;

public sealed partial class TargetTests
{
    [Theory]
    [InlineData("chessboard:9x6", "chessboard:9x6")]
    [InlineData("Chessboard:8X6:3.25cm", "chessboard:8x6:32.5mm")]
    [InlineData("chessboard:7x7:1in", "chessboard:7x7:25.4mm")]
    [InlineData("aprilgrid:6x6:0.088m:0.3", "aprilgrid:6x6:88mm:0.3")]
    public void A_spec_is_read(string spec, string meaning) => Assert.Equal(meaning, CalibrationTarget.Parse(spec).ToString());

    [Theory]
    [InlineData("circles:9x6", "Write chessboard:")]
    [InlineData("chessboard:9", "columns and rows")]
    [InlineData("chessboard:9x2", "columns and rows")]
    [InlineData("chessboard:9x6:25", "its unit")]
    [InlineData("aprilgrid:6x6:88mm:26", "share of a tag's side")]
    [InlineData("aprilgrid:30x30:88mm:0.3", "only 587 tags")]
    public void A_bad_spec_gets_its_fix(string spec, string fix) =>
        Assert.Contains(fix, Assert.Throws<InputException>(() => CalibrationTarget.Parse(spec)).Message);

    [Fact]
    public void The_tags_differ_in_eleven_bits()
    {
        long[] codes = TagFamily.Codes.ToArray();
        Assert.Equal(11, codes.SelectMany((a, i) => codes.Take(i), (a, b) => BitOperations.PopCount((ulong)(a ^ b))).Min());
    }

    [Fact]
    public void A_drawing_has_the_true_size()
    {
        using var folder = new ScratchFolder();
        var board = CalibrationTarget.Parse("chessboard:9x6:25mm");
        board.Draw(folder["board.svg"]);
        board.Draw(folder["board.pdf"]);

        XElement svg = XElement.Load(folder["board.svg"]);
        Assert.Equal(("280mm", "0 0 280 205"), (svg.Attribute("width")!.Value, svg.Attribute("viewBox")!.Value));
        Assert.Equal(10 * 7 / 2, svg.ToString().Split("h25v-25h-25z").Length - 1);
        string pdf = File.ReadAllText(folder["board.pdf"]);
        Assert.Contains("/MediaBox [0 0 793.701 581.102]", pdf);
        Assert.Equal(
            ["1 0 obj", "2 0 obj", "3 0 obj", "4 0 obj", "5 0 obj", "xref\n0 "],
            PdfOffset().Matches(pdf).Select(offset => pdf.Substring(int.Parse(offset.Value, CultureInfo.InvariantCulture), 7)));
        Assert.Contains(".pdf or .svg", Assert.Throws<InputException>(() => board.Draw(folder["board.doc"])).Message);
    }

    [GeneratedRegex(@"\d{10}(?= 00000 n)|(?<=startxref\n)\d+")]
    private static partial Regex PdfOffset();
}
