using Midpoint.Recordings.Common;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Configuration;

/// <summary>Reads a camera's lens: from its calibration, or else as a guess from its field of view.</summary>
internal static class Lenses
{
    public const string Horizontal = "field_of_view", Diagonal = "diagonal_field_of_view", Guessed = "lens_guessed";

    /// <summary>In degrees. Lenses that are wider than this are seldom made to keep lines straight.</summary>
    private const double WidestUsualPinhole = 110;

    /// <summary>In degrees. A smaller number was meant in radians.</summary>
    private const double Narrowest = 5, WidestPinhole = 160, Widest = 270;

    /// <summary>Whether the settings describe a lens in either way.</summary>
    public static bool IsStated(SensorSettings camera) => (camera.Find("intrinsics") ?? FieldOfView(camera)) is not null;

    /// <summary>Whether a field of view is all that the settings give.</summary>
    public static bool IsFromFieldOfView(SensorSettings camera) => IsStated(camera) && camera.Find("intrinsics") is null;

    public static bool IsGuessed(SensorSettings camera) => camera.Find(Guessed)?.Flag() ?? IsFromFieldOfView(camera);

    public static CameraIntrinsics Read(SensorSettings camera)
    {
        if (!IsStated(camera))
        {
            throw new InputException(
                $"{camera.Name} has no intrinsics. Put a line such as 'intrinsics: [fu, fv, cu, cv]' in {camera.Name}/sensor.yaml, "
                + "or give a calibration with --config. Without a calibration, state the degrees that the lens sees from left to "
                + $"right, as in --set {camera.Name}.{Horizontal}=70. Or leave the sensor out with --ignore {camera.Name}.");
        }

        var (width, height) = Size(camera.Require("resolution", "[752, 480]"));
        CameraIntrinsics lens = camera.Find("intrinsics") is { } intrinsics
            ? Calibrated(intrinsics, Model(camera.Find("camera_model"), camera.Find("distortion_model")), width, height)
            : Guess(camera, FieldOfView(camera)!, width, height);
        return lens with { Distortion = Distortion(camera.Find("distortion_coefficients"), lens.Model) };
    }

    private static Setting? FieldOfView(SensorSettings camera) => camera.Find(Horizontal) ?? camera.Find(Diagonal);

    private static (int Width, int Height) Size(Setting resolution)
    {
        double[] size = resolution.Numbers(2, 2);
        return size.Any(side => side is < 1 or > Limits.ImageSide || side != Math.Floor(side))
            ? throw resolution.Error($"An image's sides are whole numbers up to the limit of {Limits.ImageSide}.",
                "Give [width, height] in pixels.")
            : ((int)size[0], (int)size[1]);
    }

    private static CameraIntrinsics Calibrated(Setting intrinsics, LensModel model, int width, int height)
    {
        double[] values = model == LensModel.Unified ? intrinsics.Numbers(5, 5) : [0, .. intrinsics.Numbers(4, 4)];
        return values[0] < 0 || values[1] < 1 || values[2] < 1
            ? throw intrinsics.Error("The focal lengths must be positive, in pixels.",
                "Give [fu, fv, cu, cv], with xi first for the omni model.")
            : new CameraIntrinsics(model, width, height, values[1], values[2], values[3], values[4]) { Xi = values[0] };
    }

    /// <summary>A centred lens with square pixels, whose field of view reaches from edge to edge or corner to corner.</summary>
    private static CameraIntrinsics Guess(SensorSettings camera, Setting fieldOfView, int width, int height)
    {
        double degrees = fieldOfView.Degrees();
        if (degrees is not (>= Narrowest and <= Widest))
        {
            throw fieldOfView.Error($"This is not an angle from {Narrowest} to {Widest} degrees.", "Give degrees, as in 62.2.");
        }

        Setting? distortion = camera.Find("distortion_model");
        LensModel model = Model(camera.Find("camera_model"), distortion) switch
        {
            LensModel.Unified => throw fieldOfView.Error("A field of view does not fix the omni model.",
                "Leave out camera_model, or give intrinsics."),
            _ when distortion is null && degrees > WidestUsualPinhole => LensModel.Equidistant,
            LensModel.Pinhole when degrees > WidestPinhole => throw fieldOfView.Error("No pinhole sees so wide.",
                "Leave out distortion_model, or make it equidistant."),
            var stated => stated,
        };
        double radius = (camera.Find(Horizontal) is null ? double.Hypot(width, height) : width) / 2;
        double angle = double.DegreesToRadians(degrees) / 2;
        double focal = radius / (model == LensModel.Pinhole ? Math.Tan(angle) : angle);
        return new CameraIntrinsics(model, width, height, focal, focal, (width - 1) / 2.0, (height - 1) / 2.0);
    }

    private static double[] Distortion(Setting? coefficients, LensModel model)
    {
        double[] distortion = coefficients?.Numbers(0, 14) ?? [];
        int most = model == LensModel.Pinhole ? 5 : 4;
        return distortion.Skip(most).Any(value => value != 0)
            ? throw coefficients!.Error($"This lens model has at most {most} coefficients.",
                "Calibrate with the radial-tangential or the equidistant model.")
            : [.. distortion.Take(most)];
    }

    private static LensModel Model(Setting? camera, Setting? distortion)
    {
        bool equidistant = distortion?.Text.ToLowerInvariant() switch
        {
            null or "none" or "radtan" or "radial-tangential" or "radial_tangential" or "plumb_bob" => false,
            "equidistant" or "equi" or "fisheye" or "kannala_brandt" => true,
            var other => throw distortion!.Error(
                "This model is not supported.", Wording.Suggest(other, ["radial-tangential", "equidistant", "none"])),
        };
        return camera?.Text.ToLowerInvariant() switch
        {
            null or "pinhole" => equidistant ? LensModel.Equidistant : LensModel.Pinhole,
            "omni" or "mei" or "unified" when !equidistant => LensModel.Unified,
            _ => throw camera!.Error("This model is not supported.", "Use pinhole, or omni with radial-tangential distortion."),
        };
    }
}
