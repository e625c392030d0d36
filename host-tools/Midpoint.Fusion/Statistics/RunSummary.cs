using Midpoint.Fusion.Statistics;
using Midpoint.Recordings.Evaluation;
using Midpoint.Sensors;

namespace Midpoint.Fusion;

/// <summary>What a finished run came to. Only its timings differ from one run of the same input to the next.</summary>
public sealed class RunSummary
{
    internal RunSummary(RunTotals totals, FrameTimer timer, IReadOnlyList<Finding> findings) =>
        (Totals, BackEnd, FrontEnd, Decoding, Findings) = (totals, timer.BackEnd, timer.FrontEnd, timer.Decoding, findings);

    /// <summary>Why there is no usable estimate; null if there is one.</summary>
    public string? Failure { get; internal init; }

    /// <summary>Totals over the causal poses.</summary>
    public RunTotals Totals { get; }

    /// <summary>How often the window diverged and started again.</summary>
    public int Resets { get; internal init; }

    /// <summary>The causal poses against the truth, where there is one. A long run is scored on an even sample.</summary>
    public TrajectoryScore? Score { get; internal init; }

    /// <summary>Each figure of the calibration that was estimated, with its uncertainty. Empty after a failure.</summary>
    public IReadOnlyList<LearntParameter> Learnt { get; internal init; } = [];

    /// <summary>What loop closure came to; null without it.</summary>
    public LoopSummary? Loops { get; internal init; }

    /// <summary>The findings, by severity and code.</summary>
    public IReadOnlyList<Finding> Findings { get; }

    /// <summary>Each frame's time in the estimator and its handlers, without loop closure.</summary>
    public DurationHistogram BackEnd { get; }

    /// <summary>Each frame's time in the tracker.</summary>
    public DurationHistogram FrontEnd { get; }

    /// <summary>Each frame's time in reading and decoding its images.</summary>
    public DurationHistogram Decoding { get; }

    /// <summary>The report's file; null without an output folder.</summary>
    public string? ReportPath { get; internal init; }
}

/// <summary>What loop closure came to in a finished run.</summary>
public sealed class LoopSummary
{
    internal LoopSummary(int count, int places, DurationHistogram time) => (Count, Places, Time) = (count, places, time);

    /// <summary>The keyframes that recognised a place, of this run or of a loaded map.</summary>
    public int Count { get; }

    /// <summary>The places in the map.</summary>
    public int Places { get; }

    /// <summary>The seconds from the first pose until a loaded map was recognised; null if none was.</summary>
    public double? RelocalisedAfter { get; internal init; }

    /// <summary>The smoothed and corrected poses against the truth, where there is one.</summary>
    public TrajectoryScore? Score { get; internal init; }

    /// <summary>Each keyframe's time in loop closure.</summary>
    public DurationHistogram Time { get; }
}
