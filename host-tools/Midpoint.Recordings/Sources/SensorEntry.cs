using Midpoint.Recordings.Configuration;
using Midpoint.Recordings.Streams;

namespace Midpoint.Recordings.Sources;

/// <summary>A sensor that an input holds. Nothing of it is read until it is known not to be ignored.</summary>
/// <param name="Open">Opens its data, given its final settings.</param>
internal sealed record SensorEntry(string Name, SensorKind Kind, Func<SensorSettings, SensorSource> Open)
{
    /// <summary>Adds the settings that the input itself states.</summary>
    public Action<SensorSettings>? Describe { get; init; }

    /// <summary>Whether the user picked it from the input, as with <c>--topic</c>.</summary>
    public bool IsChosen { get; init; }

    /// <summary>The input's own settings, overridden by the user's.</summary>
    public SensorSettings Settings(Settings user)
    {
        var settings = new SensorSettings(Name, Kind);
        Describe?.Invoke(settings);
        return user.ApplyTo(settings);
    }
}
