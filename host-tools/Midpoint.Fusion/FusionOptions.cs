using Midpoint.Estimation;
using Midpoint.Recordings;
using Midpoint.Vision;

namespace Midpoint.Fusion;

/// <summary>The settings of a <see cref="FusionRun"/>.</summary>
public sealed record FusionOptions
{
    /// <summary>The folder for the trajectories, the summary and the report. Without one, none of them is written.</summary>
    public string? OutputFolder { get; init; }

    /// <summary>The files that the program reads. A folder in which a result would replace one of them is refused.</summary>
    public IReadOnlyList<string> Inputs { get; init; } = [];

    /// <summary>What the report and the viewer call the run.</summary>
    public string Name { get; init; } = "run";

    /// <summary>The estimator's settings.</summary>
    public EstimatorOptions Estimator { get; init; } = new();

    /// <summary>The feature tracker's settings.</summary>
    public TrackerOptions Tracker { get; init; } = new();

    /// <summary>The settings of loop closure; null to do without it.</summary>
    public LoopOptions? Loops { get; init; }

    /// <summary>How many threads decode, track and solve, the caller's included. The results do not depend on it.</summary>
    public int Threads { get; init; } = 1;

    /// <summary>
    /// Whether data come in real time. Frames are then tracked on the caller's thread and the pose graph is solved on another,
    /// so the corrected trajectories no longer repeat exactly.
    /// </summary>
    public bool IsLive { get; init; }

    /// <summary>Whether a recording's or a live run that fits badly seeks the cause, which takes some seconds.</summary>
    public bool Diagnoses { get; init; } = true;

    /// <summary>Whether to write the poses between frames too, as <c>propagated.tum</c>.</summary>
    public bool AtImuRate { get; init; }

    /// <summary>Whether the report holds timings, which differ from run to run.</summary>
    public bool ReportsTimings { get; init; }

    /// <summary>The viewer's port on 127.0.0.1, or 0 for any free one; null for no viewer.</summary>
    public int? ViewPort { get; init; }

    /// <summary>The defaults, with the keys of the sections <c>estimator</c> and <c>tracker</c> applied.</summary>
    /// <exception cref="Sensors.InputException">A key is unknown, or its value is of the wrong type.</exception>
    public static FusionOptions From(Settings settings) => new()
    {
        Estimator = settings.Bind("estimator", new EstimatorOptions()),
        Tracker = settings.Bind("tracker", new TrackerOptions()),
    };
}

/// <summary>The settings of loop closure.</summary>
public sealed record LoopOptions
{
    /// <summary>An earlier run's map, in which to find the pose.</summary>
    public string? LoadMap { get; init; }

    /// <summary>The file in which to keep the places seen.</summary>
    public string? SaveMap { get; init; }
}
