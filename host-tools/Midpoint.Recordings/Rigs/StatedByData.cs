using Midpoint.Geometry;
using Midpoint.Recordings.Aiding;
using Midpoint.Recordings.Checks;
using Midpoint.Recordings.Common;
using Midpoint.Recordings.Configuration;
using Midpoint.Recordings.Streams;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Rigs;

/// <summary>Fills in the settings that only the data can give.</summary>
internal static class StatedByData
{
    private const int ImagesTried = 10;

    /// <summary>VINS's noise figures are per sample, and need the IMU's rate to become densities.</summary>
    public static void ConvertPerSampleNoise(SensorSettings imu, double period)
    {
        foreach (string key in NoisePresets.Keys)
        {
            if (imu.Find(key) is { } setting && setting.Text.EndsWith(VinsDialect.PerSample, StringComparison.Ordinal))
            {
                imu.Set(key, setting.With(
                    VinsDialect.Density(key, setting.With(setting.Text[..^VinsDialect.PerSample.Length]).Number(), period)));
            }
        }
    }

    /// <summary>A lens that is known only by its field of view takes its size from the first sound image.</summary>
    public static void FindResolution(SensorSource camera)
    {
        SensorSettings settings = camera.Settings;
        if (!Lenses.IsFromFieldOfView(settings) || settings.Find("resolution") is not null)
        {
            return;
        }

        IEnumerable<ImageMeasurement> images =
            camera.Read(0).Take(ImagesTried).Select(reading => reading.Measurement).OfType<ImageMeasurement>();
        if (images.Select(image => ImageSize.Of(image.Content)).FirstOrDefault(size => size is not null) is var (width, height))
        {
            settings.Set("resolution", new Setting("resolution", [], camera.Origin, null).With(width, height));
        }
    }

    /// <summary>Bags and bare logs state no mounting, and for wheels and odometry a wrong one spoils the result.</summary>
    public static void FindMounting(SensorStream stream, ImuSurvey survey, FindingLog log)
    {
        SensorSettings settings = stream.Source.Settings;
        if (settings.Kind is AidFormat { ShowsMounting: true }
            && (settings.Find("T_BS") ?? settings.Find("T_imu_sensor")) is null
            && MountingSearch.Find(stream.Read().Select(reading => reading.Measurement),
            survey.Blocks) is { Angle: > 10 * Units.Degree } found)
        {
            var pose = new Pose(found, Vector3D.Zero);
            settings.Set("T_imu_sensor",
                new Setting("T_imu_sensor", [], stream.Source.Origin, null).With(Mountings.Numbers(pose)));
            log.Add("mounting-found", Severity.Warning, settings.Name,
                $"No mounting is stated. The motion shows the sensor turned by {found.Angle / Units.Degree:F0} "
                + "degrees against the IMU, which is used. State it, with the lever arm in every fourth place: "
                + $"{Mountings.Option(settings.Name, pose)}");
        }
    }
}
