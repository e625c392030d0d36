using Midpoint.Sensors;

namespace Midpoint.Calibration.Tests;

/// <summary>Real photographs, against what OpenCV 4.6 makes of them. A pair is judged by its left camera.</summary>
public sealed class PhotographTests
{
    /// <summary>OpenCV's RMS is known to two decimals.</summary>
    private const double Rounding = 0.005;

    [RecordingTheory]
    [InlineData("stereo-opencv", "chessboard:9x6", LensModel.Pinhole, 13, 0.18, 533.3, 533.4)]
    [InlineData("raspberrypi-stereo", "chessboard:9x6:25mm", LensModel.Equidistant, 24, 0.12, 337.1, 336.6)]
    [InlineData("car-cropped", "chessboard:9x6", LensModel.Pinhole, 18, 0.85, 1160.2, 1155.6)]
    [InlineData("fisheye-ocam", "chessboard:8x6:32.5mm", LensModel.Equidistant, 15, 0.39, 336.9, 336.6)]
    public void Chessboards_agree_with_OpenCV(string set, string spec, LensModel model, int views, double rms, double fu, double fv)
    {
        CameraResult camera = Calibrate(set, spec);

        Assert.Equal(model, camera.Intrinsics.Model);
        Assert.InRange(camera.ViewsUsed, views, int.MaxValue);
        Assert.InRange(camera.Rms, 0, rms + Rounding);
        Assert.InRange(camera.Intrinsics.FocalU / fu, 0.995, 1.005);
        Assert.InRange(camera.Intrinsics.FocalV / fv, 0.995, 1.005);
    }

    /// <summary>OpenCV's focal lengths are not compared: they differ from one another by 1.5 %, and from these by 3 %.</summary>
    [RecordingFact]
    public void An_AprilGrid_is_found_more_often_and_fits_better_than_by_OpenCV()
    {
        CameraResult camera = Calibrate("aprilgrid-d435i", "aprilgrid:6x6:88mm:0.3");

        Assert.Equal(30, camera.ViewsUsed);
        Assert.InRange(camera.LeftOutRms, 0, 0.34);
    }

    private static CameraResult Calibrate(string set, string spec) =>
        TargetCalibration.Of([Repository.Recording($"targets/{set}")], CalibrationTarget.Parse(spec)).Cameras[0];
}
