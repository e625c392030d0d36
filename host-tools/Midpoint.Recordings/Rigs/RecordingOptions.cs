using Midpoint.Recordings.Common;
using Midpoint.Sensors;

namespace Midpoint.Recordings;

/// <summary>Which part of a recording to read, and how.</summary>
public sealed record RecordingOptions
{
    /// <summary>Seconds to skip, from the first IMU sample.</summary>
    public double Start { get; init; }

    /// <summary>Seconds to read; null for all.</summary>
    public double? Duration { get; init; }

    /// <summary>Sensors to leave out, such as <c>cam1</c>.</summary>
    public IReadOnlyList<string> Ignore { get; init; } = [];

    /// <summary>In a bag, the topics to use where several have the same type. Cameras are numbered in this order.</summary>
    public IReadOnlyList<string> Topics { get; init; } = [];

    /// <summary>Settings that override the recording's own.</summary>
    public Settings Settings { get; init; } = new();

    /// <summary>The codes of findings that the user knows to be mistaken. They stop no run, and leave no sensor out.</summary>
    public IReadOnlyList<string> Overrule { get; init; } = [];

    /// <summary>A finding as it is to be reported: only a note, if its code is among <see cref="Overrule"/>.</summary>
    public Finding Weigh(Finding finding) => FindingLog.Overrule(finding, Overrule);
}
