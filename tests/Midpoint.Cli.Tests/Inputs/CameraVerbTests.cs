using System.Text.Json.Nodes;

namespace Midpoint.Cli.Tests;

public sealed class CameraVerbTests
{
    [Fact]
    public void A_target_is_drawn_and_a_bad_spec_refused()
    {
        using var folder = new ScratchFolder();
        string file = folder["print/grid.pdf"];

        Assert.Equal(2, CommandLine.Run("calibrate", "target", "--target", "aprilgrid:6x6", "--out", file).ExitCode);
        Assert.False(File.Exists(file));
        Assert.Equal(0, CommandLine.Run("calibrate", "target", "--target", "aprilgrid:6x6:20mm:0.3", "--out", file).ExitCode);
        Assert.StartsWith("%PDF", File.ReadAllText(file));
    }

    [RecordingFact]
    public void A_camera_is_calibrated_in_the_model_and_shape_that_are_named()
    {
        using var folder = new ScratchFolder();
        string[] images = Directory.GetFiles(Repository.Recording("targets/stereo-opencv"), "left*");
        var (code, output, _) = CommandLine.Run(["calibrate", "camera", .. images,
            "--target", "chessboard:9x6", "--model", "equidistant", "--shape", "bent", "--out", folder.Path]);

        JsonNode summary = JsonNode.Parse(File.ReadAllText(folder["summary.json"]))!;
        Assert.Equal(0, code);
        Assert.Contains("13 of 13 views", output);
        Assert.Equal(
            ("equidistant", "bent", 13), ((string?)summary["model"], (string?)summary["shape"], (int?)summary["views_used"]));
    }
}
