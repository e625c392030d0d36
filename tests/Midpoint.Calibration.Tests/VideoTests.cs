using System.Diagnostics;
using Midpoint.Calibration.Inputs;
using Midpoint.Sensors;

namespace Midpoint.Calibration.Tests;

public sealed class VideoTests
{
    [FfmpegFact]
    public void A_camera_is_calibrated_from_a_video()
    {
        using var folder = new ScratchFolder();
        var (studio, random) = (new Studio(Studio.Board, Studio.Pinhole), new Random(1));
        studio.Save(studio.Poses(8, random), random, i => folder[$"{i}.jpg"]);
        string video = folder["100% sharp.avi"];
        using Process ffmpeg =
            Process.Start("ffmpeg", ["-nostdin", "-v", "error", "-r", "2", "-i", folder["%d.jpg"], "-c:v", "copy", video]);
        ffmpeg.WaitForExit();

        CameraResult camera = Assert.Single(TargetCalibration.Of([video], Studio.Board).Cameras);
        Assert.Equal((8, $"{video} at 1.5 s"), (camera.ViewsUsed, camera.Views[3].Path));
        Assert.InRange(camera.Intrinsics.FocalU, 339, 341);
    }

    [FfmpegFact]
    public void A_damaged_video_is_refused() => Assert.Contains("a.mp4: ffmpeg cannot read", Refusal("ffmpeg"));

    [Fact]
    public void A_missing_ffmpeg_is_named() => Assert.Contains("needs ffmpeg", Refusal("ffmpeg-that-is-not-installed"));

    private static string Refusal(string program)
    {
        using var folder = new ScratchFolder();
        using var frames = new VideoFrames(program);
        File.WriteAllText(folder["a.mp4"], "no video");
        return Assert.Throws<InputException>(() => frames.Expand(folder["a.mp4"])).Message;
    }

    private sealed class FfmpegFactAttribute : FactAttribute
    {
        public FfmpegFactAttribute()
        {
            bool isInstalled = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
                .Any(folder => File.Exists(Path.Join(folder, "ffmpeg")) || File.Exists(Path.Join(folder, "ffmpeg.exe")));
            Skip = isInstalled ? null : "Needs ffmpeg on the PATH.";
        }
    }
}
