using Midpoint.Estimation;
using Midpoint.Estimation.Pipeline;
using Midpoint.Recordings;

namespace Midpoint.Cli.Fusion;

/// <summary>What the user asked of a run, whatever its source.</summary>
internal sealed record FusionSettings(string Folder, Settings Settings, int Threads)
{
    public EstimatorOptions Estimator { get; } = Settings.Bind("estimator", new EstimatorOptions());

    public PipelineOptions Pipeline { get; } = new()
    {
        Threads = Threads,
        Tracker = Settings.Bind("tracker", new PipelineOptions().Tracker),
        Clock = TimeProvider.System,
    };

    /// <summary>The files that are read, and that no result may replace.</summary>
    public IReadOnlyList<string> Inputs { get; init; } = [];

    /// <summary>Null without loop closure.</summary>
    public LoopSettings? Loops { get; init; }

    /// <summary>Whether data come in real time, so that nothing may hold the estimator up.</summary>
    public bool IsLive { get; init; }

    public bool AtImuRate { get; init; }

    /// <summary>Whether the report holds timings, which differ from run to run.</summary>
    public bool ReportsTimings { get; init; }

    /// <summary>Whether standard output carries poses, and so nothing else.</summary>
    public bool StreamsPoses { get; init; }

    /// <summary>The viewer's port, 0 for any; null for no viewer.</summary>
    public int? ViewPort { get; init; }
}
