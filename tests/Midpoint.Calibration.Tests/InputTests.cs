using Midpoint.Calibration.Inputs;
using Midpoint.Sensors;

namespace Midpoint.Calibration.Tests;

public sealed class InputTests
{
    [Theory]
    [InlineData("chessboard:8x6:30mm", "chessboard:9x7", "--target chessboard:8x6")]
    [InlineData("chessboard:8x6:30mm", "chessboard:7x6", "--target chessboard:8x6")]
    [InlineData("chessboard:8x6:30mm", "aprilgrid:6x6:88mm:0.3", "--target chessboard:8x6")]
    [InlineData("aprilgrid:4x3:50mm:0.3", "aprilgrid:3x4:50mm:0.3", "--target aprilgrid:4x3:50mm:0.3")]
    [InlineData("aprilgrid:4x3:50mm:0.3", "aprilgrid:4x3:50mm:0.25", "--target aprilgrid:4x3:50mm:0.3")]
    [InlineData("aprilgrid:4x3:50mm:0.3", "chessboard:8x6", "--target aprilgrid:4x3")]
    public void A_wrong_spec_gets_the_right_one(string printed, string described, string fix)
    {
        using var folder = new ScratchFolder();
        var studio = new Studio(CalibrationTarget.Parse(printed), Studio.Pinhole);
        studio.Save([.. Enumerable.Range(-1, 3).Select(i => studio.Place(new(0, 0, 0.42), new(0.3 * i, 0.2, 0.1)))], new(1),
            i => folder[$"{i}.jpg"]);

        var error = Assert.Throws<InputException>(() => TargetCalibration.Of([folder.Path], CalibrationTarget.Parse(described)));
        Assert.Equal("target-wrong", error.Code);
        Assert.Contains(fix, error.Message);
    }

    [Theory]
    [InlineData("left1.png left2.png right2.png notes.txt", ".", "1 2|2")]
    [InlineData("a/7.png a/8.png b/8.png", "a b", "7 8|8")]
    [InlineData("a/7.png a/8.png b/8.png", ".", "7 8|8")]
    [InlineData("a/100.png a/200.png b/101.png b/201.png", "a b", "0 1|0 1")]
    [InlineData("left/5.png right/5.png", "right/5.png left/5.png", "5|5")]
    public void Pairs_are_found_by_folders_or_names(string files, string given, string moments) =>
        Assert.Equal(moments,
            string.Join('|', Sorted(files, given).Select(camera => string.Join(' ', camera.Select(e => e.Moment)))));

    [Fact]
    public void Names_that_only_happen_to_hold_a_side_make_no_pair() =>
        Assert.Equal(2, Assert.Single(Sorted("top-left.png bright.png", ".")).Length);

    [Theory]
    [InlineData("a.png", "b.png", "no such file")]
    [InlineData("a.txt", ".", "holds no PNG or JPEG")]
    [InlineData("a.tif", "a.tif", "Convert it")]
    public void What_is_no_image_is_refused(string files, string given, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Sorted(files, given)).Message);

    private static ImageSet.Entry[][] Sorted(string files, string given)
    {
        using var folder = new ScratchFolder();
        foreach (string file in files.Split(' '))
        {
            Directory.CreateDirectory(Path.GetDirectoryName(folder[file])!);
            File.WriteAllText(folder[file], "");
        }

        return ImageSet.Of([.. given.Split(' ').Select(path => folder[path])]);
    }
}
