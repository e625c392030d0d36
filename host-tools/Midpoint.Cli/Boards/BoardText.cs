using Midpoint.Deltas;
using Midpoint.Link;

namespace Midpoint.Cli.Boards;

/// <summary>Describes a live board.</summary>
internal static class BoardText
{
    public static string Chip(StatusMessage status) =>
        $"{status.ChipName()} at 0x{status.ChipAddress:X2}, {1e9 / status.NominalPeriodNs:0.#} Hz, "
        + $"{status.GyroscopeRange} deg/s, {status.AccelerometerRange} g{(status.IsCalibrated ? ", calibrated" : "")}";

    public static string Progress(BoardSession session)
    {
        LinkCounts counts = session.Decoder.Counts;
        return session.Trouble ?? (session.Decoder.Status is { State: BoardState.Streaming } status
            ? $"{counts.CoveredTime:0.0} s, {1e9 / status.PeriodNs:0.00} Hz, load {100 * status.Load:0} %, "
                + $"{status.Temperature:0.0} C, lost {counts.LostDeltas} deltas and {counts.LostSamples} samples"
            : "Waiting for the board to stream");
    }

    public static string Losses(LinkCounts counts) =>
        $"link: {counts.LostDeltas} deltas lost, {counts.LostFrames} frames lost, {counts.RejectedFrames} frames rejected, "
        + $"{counts.SkippedBytes} bytes skipped{Environment.NewLine}"
        + $"board: {counts.LostSamples} samples lost, {counts.Overflows} overflows, {counts.BusErrors} bus errors, "
        + $"{counts.Stalls} stalls, {counts.Reboots} reboots";
}
