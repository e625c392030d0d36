using Midpoint.Geometry.Inertial;
using Midpoint.Recordings.Common;

namespace Midpoint.Recordings.Configuration;

/// <summary>
/// Noise figures by name. Densities are the data sheets'; these give no random walks, so those are typical of the class.
/// </summary>
internal static class NoisePresets
{
    /// <summary>The settings for the four figures, in the order of <see cref="ImuNoise"/>.</summary>
    public static string[] Keys { get; } =
        ["gyroscope_noise_density", "gyroscope_random_walk", "accelerometer_noise_density", "accelerometer_random_walk"];

    /// <summary>A consumer-grade chip of unknown make.</summary>
    public static ImuNoise Generic => new(2e-4, 2e-5, 4e-3, 1e-3);

    public static ImuNoise Of(Setting preset) => preset.Text.ToLowerInvariant().Replace("-", "", StringComparison.Ordinal) switch
    {
        "mpu6050" => new ImuNoise(8.7e-5, 2e-5, 3.9e-3, 1e-3),
        "bmi160" => new ImuNoise(1.4e-4, 2e-5, 1.8e-3, 1e-3),
        "generic" => Generic,
        var other => throw preset.Error("There is no such preset.", Wording.Suggest(other, ["mpu6050", "bmi160", "generic"])),
    };
}
