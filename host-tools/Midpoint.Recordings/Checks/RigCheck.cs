using Midpoint.Geometry;
using Midpoint.Recordings.Common;
using Midpoint.Recordings.Configuration;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Checks;

/// <summary>Finds figures of a calibration that no rig has. It needs no motion.</summary>
internal static class RigCheck
{
    /// <summary>In metres from the IMU. An antenna may be on a mast. Twice as far is an error.</summary>
    private const double FarthestCamera = 5, FarthestAid = 15;

    private const double MillimetresPerMetre = 1000;

    /// <summary>How far, as a share, a lens's centre may be from the middle of its image; and two scales from each other.</summary>
    private const double CentreTolerance = 0.08, ShapeTolerance = 0.01;

    public static void Run(Rig rig, FindingLog log)
    {
        foreach (CameraCalibration camera in rig.Cameras)
        {
            CheckCentre(camera, log);
            CheckLeverArm(camera.Name, camera.BodyFromCamera, FarthestCamera, log);
        }

        foreach (AidingCalibration aid in rig.Aids)
        {
            CheckLeverArm(aid.Name, aid.BodyFromSensor, FarthestAid, log);
        }
    }

    /// <summary>Names the settings for images that are a resized copy of those that were calibrated.</summary>
    public static void CheckImage(CameraCalibration camera, ImageContent image, FindingLog log)
    {
        var (_, statedWidth, statedHeight, _, _, _, _) = camera.Intrinsics;
        if (ImageSize.Of(image) is not var (width, height) || width == statedWidth)
        {
            return;
        }

        double scale = (double)width / statedWidth;
        if (Math.Abs(scale * statedHeight / height - 1) < ShapeTolerance)
        {
            string evidence = $"The images are {width}x{height}, and the calibration is for {statedWidth}x{statedHeight}.";
            string fix = ImageScale.Resize(camera, scale)
                .Replace(ImageScale.Resolution(camera, scale), $"--set {camera.Name}.resolution={width},{height}");
            log.Add("image-size", Severity.Error, camera.Name, evidence);
            log.Add("calibration-mismatch", Severity.Error, camera.Name, $"If the images were resized, and not cropped, use {fix}");
        }
    }

    private static void CheckCentre(CameraCalibration camera, FindingLog log)
    {
        var (_, width, height, fu, fv, cu, cv) = camera.Intrinsics;
        if (cu >= 0 && cu < width && cv >= 0 && cv < height)
        {
            return;
        }

        double scale = ImageScale.Simplest((1 - CentreTolerance) * width / (2 * cu), (1 + CentreTolerance) * width / (2 * cu));
        bool isOfLargerImage = cu > 0 && Math.Abs(2 * scale * cv / height - 1) < 2 * CentreTolerance;
        log.Add("calibration-mismatch", Severity.Error, camera.Name,
            $"The lens's centre, at {cu:F1}, {cv:F1}, is outside the image of {width}x{height}. " + (isOfLargerImage
                ? $"The intrinsics seem to be for images {1 / scale:G3} times the size. Use {ImageScale.Intrinsics(camera, scale)}"
                : "Their order is fu, fv, cu, cv. For a centred lens, use "
                    + ImageScale.Intrinsics(camera, fu, fv, (width - 1) / 2.0, (height - 1) / 2.0)));
    }

    private static void CheckLeverArm(string sensor, in Pose imuFromSensor, double farthest, FindingLog log)
    {
        double length = imuFromSensor.Position.Length;
        if (length <= farthest)
        {
            return;
        }

        bool mayBeMillimetres = length / MillimetresPerMetre <= farthest;
        Pose proposed = imuFromSensor with { Position = mayBeMillimetres ? imuFromSensor.Position / MillimetresPerMetre : default };
        Severity severity = length > 2 * farthest ? Severity.Error : Severity.Warning;
        log.Add("lever-arm-implausible", severity, sensor, $"Its mounting puts it {length:F1} m from the IMU. "
            + (mayBeMillimetres ? "Positions are in metres; if that was millimetres" : "To put it at the IMU")
            + $", use {Mountings.Option(sensor, proposed)}");
    }
}
