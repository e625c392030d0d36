using Midpoint.Sensors;

namespace Midpoint.Link;

/// <summary>What has come from a board so far, and what has not. The board's own counts run from the capture's start.</summary>
public sealed record LinkCounts
{
    /// <summary>The deltas that were accepted.</summary>
    public long Deltas { get; internal set; }

    /// <summary>The sample periods in those deltas.</summary>
    public long Samples { get; internal set; }

    /// <summary>The seconds that those deltas cover.</summary>
    public double CoveredTime { get; internal set; }

    /// <summary>The seconds between them that none covers, whatever the cause.</summary>
    public double MissingTime { get; internal set; }

    /// <summary>The accepted deltas with a reading at the end of its range.</summary>
    public long ClippedDeltas { get; internal set; }

    /// <summary>The deltas that the board made and that never arrived whole.</summary>
    public long LostDeltas { get; internal set; }

    /// <summary>The same for frames of any type.</summary>
    public long LostFrames { get; internal set; }

    /// <summary>The frames that arrived whole but twice, out of order or with impossible content.</summary>
    public long RejectedFrames { get; internal set; }

    /// <summary>The bytes that belonged to no frame: boot text, noise, and the remains of damaged frames.</summary>
    public long SkippedBytes { get; internal set; }

    /// <summary>The times that the board started again.</summary>
    public long Reboots { get; internal set; }

    /// <summary>The times that the chip's FIFO overflowed.</summary>
    public long Overflows { get; internal set; }

    /// <summary>The I2C transfers that failed.</summary>
    public long BusErrors { get; internal set; }

    /// <summary>The times that the chip stopped or got stuck.</summary>
    public long Stalls { get; internal set; }

    /// <summary>The sample periods that the board could not put in any delta.</summary>
    public long LostSamples { get; internal set; }

    /// <summary>Each kind of loss that occurred, with its fix.</summary>
    public IReadOnlyList<Finding> ToFindings()
    {
        (bool Occurred, string Code, FormattableString Message)[] kinds =
        [
            (MissingTime > 0, "imu-gap",
                $"No delta covers {MissingTime:0.000} s in all. Gaps are bridged with a larger covariance."),
            (ClippedDeltas > 0, "imu-clipping", $"Deltas with clipped readings: {ClippedDeltas}. Record with a larger range."),
            (LostFrames + RejectedFrames > 0, "link-loss",
                $"Frames lost on the link: {LostFrames} (deltas: {LostDeltas}); rejected: {RejectedFrames}. Check cable and baud."),
            (Reboots > 0, "board-reboot", $"Reboots of the board: {Reboots}. Check its power supply."),
            (Overflows > 0, "fifo-overflow", $"Overflows of the chip's FIFO: {Overflows}. The board fell behind: lower the rate."),
            (BusErrors + Stalls > 0, "chip-fault",
                $"Failed I2C transfers: {BusErrors}; stalls of the chip: {Stalls}. Check its wires and supply."),
        ];
        return [.. kinds.Where(kind => kind.Occurred).Select(
            kind => new Finding(kind.Code, Severity.Warning, FormattableString.Invariant(kind.Message)))];
    }
}
