using Midpoint.Estimation;
using Midpoint.Fusion.Output;
using Midpoint.Sensors;

namespace Midpoint.Fusion;

/// <summary>The lines of JSON in which <c>midpoint live</c> sends its poses.</summary>
public static class PoseJson
{
    /// <summary>One line in UTF-8, with its line feed.</summary>
    /// <param name="place">The position on Earth, where it is known.</param>
    /// <param name="isPropagated">Whether the pose is one of <see cref="Estimator.Propagated"/>.</param>
    public static byte[] Line(Estimate estimate, GeodeticPoint? place, bool isPropagated) => [.. JsonWriting.Object(json =>
    {
        json.WriteNumber("format_version", OutputFolder.FormatVersion);
        json.WriteString("kind", isPropagated ? "propagated" : "estimate");
        json.WriteEstimate(estimate);
        if (place is var (latitude, longitude, altitude))
        {
            json.WriteRounded("latitude", latitude, "F9");
            json.WriteRounded("longitude", longitude, "F9");
            json.WriteRounded("altitude", altitude, "F4");
        }
    }).Span, (byte)'\n'];
}
