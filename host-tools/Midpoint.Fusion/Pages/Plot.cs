using System.Text.Json;
using Midpoint.Fusion.Output;
using Midpoint.Geometry;

namespace Midpoint.Fusion.Pages;

/// <summary>Lines over time, as a page draws them. A value that is not finite leaves a hole.</summary>
internal sealed record Plot(string Title, IEnumerable<long> TimesNs, IEnumerable<(string Name, IEnumerable<double> Values)> Lines)
{
    public bool IsLogarithmic { get; init; }

    /// <summary>Whether the values are drawn as separate dots.</summary>
    public bool IsScattered { get; init; }

    public static Plot OfVectors(string title, IEnumerable<long> timesNs, IEnumerable<Vector3D> vectors) =>
        new(title, timesNs, [("x", vectors.Select(v => v.X)), ("y", vectors.Select(v => v.Y)), ("z", vectors.Select(v => v.Z))]);

    public void Write(Utf8JsonWriter json, long originNs)
    {
        json.WriteString("title", Title);
        json.WriteBoolean("logarithmic", IsLogarithmic);
        json.WriteBoolean("scattered", IsScattered);
        json.WriteNumbers("t", TimesNs.Select(timeNs => Nanoseconds.ToSeconds(timeNs - originNs)), "F3");
        json.WriteObjects("lines", Lines, line =>
        {
            json.WriteString("name", line.Name);
            json.WriteNumbers("values", line.Values);
        });
    }
}
