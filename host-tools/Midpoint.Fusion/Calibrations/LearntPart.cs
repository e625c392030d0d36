using Midpoint.Sensors;

namespace Midpoint.Fusion.Calibrations;

/// <summary>The learnt figures of one sensor that belong together, such as its lens, and the motion that reveals them.</summary>
/// <remarks>
/// The motions follow Yang, Geneva, Zuo and Huang, "Online Self-Calibration for Visual-Inertial Navigation: Models, Analysis, and
/// Degeneracy", 2023.
/// </remarks>
internal sealed record LearntPart(string Sensor, string Title, string Motion, IReadOnlyList<LearntParameter> Figures)
{
    private static readonly Kind[] Kinds =
    [
        new("lens", "Turn about all three axes as you move, with texture out to the image's corners.", "focal_", "centre_", "k"),
        new("rolling shutter", "Turn quickly back and forth.", "readout_time"),
        new("clock", "Change the speed and the rate of turn often.", "time_offset"),
        new("position on the IMU", "Turn quickly about at least two axes, close to what the camera sees.", "position_"),
        new("rotation on the IMU", "Turn about at least two axes, and speed up and slow down.", "rotation_"),
        new("pose on the first camera", "Speed up, slow down and turn, close to what both cameras see.", "stereo_"),
        new("gyroscope's gains", "Turn far and both ways about each of the three axes.", "gyroscope_gain_"),
        new("accelerometer's gains", "Tilt far as you move, so that each axis points up and down in turn.", "accelerometer_gain_"),
    ];

    private static readonly Kind Other = new("other figures", "Turn about all three axes, and speed up and slow down along each.");

    public IEnumerable<string> Unrevealed => Figures.Where(figure => !figure.IsRevealed).Select(figure => figure.Name);

    /// <summary>What the motion did not reveal, and what motion would; null if it revealed everything.</summary>
    public string? Advice => Figures.All(figure => figure.IsRevealed) ? null
        : Figures.Any(figure => figure.IsRevealed) ? $"The motion did not reveal {string.Join(", ", Unrevealed)}. {Motion}"
        : $"The motion did not reveal this. {Motion}";

    /// <summary>Sorts figures into parts, in the order in which they first occur.</summary>
    public static LearntPart[] Of(IEnumerable<LearntParameter> figures) =>
    [
        .. figures.GroupBy(figure => (figure.Sensor, Kind: Array.Find(Kinds, kind => kind.Has(figure)) ?? Other))
            .Select(part => new LearntPart(part.Key.Sensor, part.Key.Kind.Title, part.Key.Kind.Motion, [.. part])),
    ];

    /// <param name="Prefixes">How the names of its figures begin.</param>
    private sealed record Kind(string Title, string Motion, params string[] Prefixes)
    {
        public bool Has(LearntParameter figure) => Prefixes.Any(prefix => figure.Name.StartsWith(prefix, StringComparison.Ordinal));
    }
}
