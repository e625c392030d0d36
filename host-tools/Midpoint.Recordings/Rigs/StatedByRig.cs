using Midpoint.Geometry;
using Midpoint.Recordings.Aiding;
using Midpoint.Recordings.Configuration;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Rigs;

/// <summary>The settings from which <see cref="RigBuilder"/> builds a given rig, but for its masks.</summary>
internal static class StatedByRig
{
    private const string Origin = "the rig";

    public static SensorSettings[] Settings(Rig rig)
    {
        var imu = new SensorSettings("imu0", SensorKind.Imu);
        imu.State(rig.Imu, Origin);
        return [imu, .. rig.Cameras.Select(Camera), .. rig.Aids.Select(Aid)];
    }

    private static SensorSettings Camera(CameraCalibration camera)
    {
        CameraIntrinsics lens = camera.Intrinsics;
        double[] intrinsics = [lens.FocalU, lens.FocalV, lens.CentreU, lens.CentreV];
        SensorSettings settings = Mounted(camera.Name, SensorKind.Camera, camera.BodyFromCamera, camera.TimeOffset, camera.RateHz);
        State(settings, "readout_time", camera.ReadoutTime);
        State(settings, "resolution", lens.Width, lens.Height);
        State(settings, "intrinsics", lens.Model == LensModel.Unified ? [lens.Xi, .. intrinsics] : intrinsics);
        State(settings, "distortion_coefficients", [.. lens.Distortion]);
        State(settings, "camera_model", lens.Model == LensModel.Unified ? "omni" : "pinhole");
        State(settings, "distortion_model", lens.Model == LensModel.Equidistant ? "equidistant" : "radial-tangential");
        State(settings, Lenses.Guessed, $"{camera.IsLensGuessed}");
        return settings;
    }

    private static SensorSettings Aid(AidingCalibration aid)
    {
        AidFormat format = AidFormats.Of(aid.Kind) ?? throw new ArgumentException($"{aid.Name} is of a kind without settings.");
        SensorSettings settings = Mounted(aid.Name, format, aid.BodyFromSensor, aid.TimeOffset, aid.RateHz);
        foreach (Figure figure in format.Figures(aid))
        {
            State(settings, figure.Key, figure.Values);
        }

        return settings;
    }

    private static SensorSettings Mounted(string name, SensorKind kind, in Pose mounting, double timeOffset, double? rateHz)
    {
        var settings = new SensorSettings(name, kind);
        State(settings, "T_imu_sensor", Mountings.Numbers(mounting));
        State(settings, "time_offset", timeOffset);
        State(settings, "rate_hz", rateHz is double rate ? [rate] : []);
        return settings;
    }

    private static void State(SensorSettings settings, string key, string text) =>
        settings.Set(key, new(key, [text], Origin, null));

    private static void State(SensorSettings settings, string key, params double[] numbers)
    {
        if (numbers.Length > 0)
        {
            settings.Set(key, new Setting(key, [], Origin, null).With(numbers));
        }
    }
}
