using Midpoint.Sensors;

namespace Midpoint.Recordings.Checks;

/// <summary>The settings that carry a calibration over to images of another size.</summary>
internal static class ImageScale
{
    private const int LargestDenominator = 9;

    /// <summary>The simplest fraction within the bounds of a ratio of sizes, or else their middle.</summary>
    public static double Simplest(double least, double most) => Enumerable.Range(1, LargestDenominator)
        .Select(denominator => Math.Ceiling(least * denominator) / denominator)
        .FirstOrDefault(fraction => fraction <= most, (least + most) / 2);

    public static string Resolution(CameraCalibration camera, double scale) =>
        $"--set {camera.Name}.resolution={scale * camera.Intrinsics.Width:F0},{scale * camera.Intrinsics.Height:F0}";

    /// <summary>Pixels are counted from the middle of the first, which a change of size moves.</summary>
    public static string Intrinsics(CameraCalibration camera, double scale)
    {
        var (_, _, _, fu, fv, cu, cv) = camera.Intrinsics;
        return Intrinsics(camera, scale * fu, scale * fv, scale * (cu + 0.5) - 0.5, scale * (cv + 0.5) - 0.5);
    }

    public static string Intrinsics(CameraCalibration camera, double fu, double fv, double cu, double cv) =>
        $"--set {camera.Name}.intrinsics={(camera.Intrinsics.Model == LensModel.Unified ? $"{camera.Intrinsics.Xi}," : "")}"
        + $"{fu:F2},{fv:F2},{cu:F2},{cv:F2}";

    /// <summary>The resolution, and the intrinsics too unless their centre suits the new size better than the stated one.</summary>
    public static string Resize(CameraCalibration camera, double scale)
    {
        var (_, width, _, _, _, cu, _) = camera.Intrinsics;
        bool lensIsRight = Math.Abs(cu - scale * width / 2) < Math.Abs(cu - width / 2.0);
        return lensIsRight ? Resolution(camera, scale) : $"{Resolution(camera, scale)} {Intrinsics(camera, scale)}";
    }
}
