namespace Midpoint.Link.Clocks;

/// <summary>
/// Stamps a board's data. The offset follows the clock map gradually, so that deltas which touch in the board's time touch
/// in the host's and keep their length. With an empty map the board's own time is kept, and made to run on after a reboot.
/// </summary>
internal sealed class Timeline
{
    // A small error is made up at this rate, and a large one with this time constant.
    private const double Slew = 1e-3, CatchUpNs = 2e9;
    private const long LargestSlewedNs = 50_000_000, RebootGapNs = 1_000_000_000;

    private long _offsetNs, _boardAtNs;
    private long? _latestNs;
    private bool _hasOffset;

    public ClockMap Map { get; private set; } = new();

    public void Reboot() => (Map, _hasOffset) = (new ClockMap(), false);

    /// <summary>Stamps a time that lies near the latest delta, without moving the offset.</summary>
    public long Stamp(long boardNs)
    {
        EnsureOffset(boardNs);
        return boardNs + _offsetNs;
    }

    /// <summary>Stamps a delta. Only its start can jump, when the offset is too far out to be made up gradually.</summary>
    public (long StartNs, long EndNs) Stamp(long boardStartNs, long boardEndNs)
    {
        _hasOffset &= Map.IsEmpty || Math.Abs(Map.OffsetNs(boardStartNs) - _offsetNs) <= LargestSlewedNs;
        (long StartNs, long EndNs) stamps = (Advance(boardStartNs), Advance(boardEndNs));
        _latestNs = stamps.EndNs;
        return stamps;
    }

    private void EnsureOffset(long boardNs)
    {
        if (!_hasOffset)
        {
            _offsetNs = !Map.IsEmpty ? Map.OffsetNs(boardNs) : _latestNs + RebootGapNs - boardNs ?? 0;
            (_boardAtNs, _hasOffset) = (boardNs, true);
        }
    }

    private long Advance(long boardNs)
    {
        EnsureOffset(boardNs);
        if (!Map.IsEmpty && boardNs > _boardAtNs)
        {
            _offsetNs += (long)((boardNs - _boardAtNs) * Map.Drift);
            long errorNs = Map.OffsetNs(boardNs) - _offsetNs;
            long limitNs = (long)((boardNs - _boardAtNs) * Math.Max(Slew, Math.Abs(errorNs / CatchUpNs)));
            _offsetNs += Math.Clamp(errorNs, -limitNs, limitNs);
            _boardAtNs = boardNs;
        }

        return boardNs + _offsetNs;
    }
}
