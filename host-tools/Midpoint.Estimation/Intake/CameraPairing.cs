namespace Midpoint.Estimation.Intake;

/// <summary>
/// Says how far apart the stamps of cameras that fired together may be. Where each is stamped on arrival, the gap between the
/// first two cameras' stamps is now nil and now large. Cameras that run freely keep their gap, or change it slowly.
/// </summary>
internal sealed class CameraPairing
{
    /// <summary>Cameras whose stamps are this close fired together.</summary>
    public const long TogetherNs = 2_000_000;

    /// <summary>Stamps that jitter are paired over this share of a period.</summary>
    private const double ReachShare = 0.62;

    /// <summary>The cameras' mean periods may differ by this share, and their gap must change by this many ns a frame.</summary>
    private const double RateTolerance = 0.12, LeastChange = 5e5;

    /// <summary>Means are over so many frames, and the stamps must have met within so many.</summary>
    private const int Memory = 32, LongestApart = 64;

    private readonly (long StampNs, double Period, int Count)[] _cameras = new (long, double, int)[2];
    private double? _gap;
    private double _change;
    private int _framesApart = LongestApart;

    public long ReachNs { get; private set; } = TogetherNs;

    public void Add(int camera, long stampNs)
    {
        if (camera >= _cameras.Length)
        {
            return;
        }

        ref var own = ref _cameras[camera];
        double interval = own.Count == 0 ? 0 : Math.Clamp(stampNs - own.StampNs, 0, own.Count > 1 ? 2 * own.Period : long.MaxValue);
        own = (stampNs, own.Period + (interval - own.Period) / Math.Max(own.Count, 1), Math.Min(own.Count + 1, Memory));
        var (first, second) = (_cameras[0], _cameras[1]);
        if (camera != 0 || Math.Min(first.Period, second.Period) <= 0)
        {
            return;
        }

        double gap = Math.IEEERemainder(first.StampNs - second.StampNs, second.Period);
        double change = Math.Abs(Math.IEEERemainder(gap - _gap ?? 0, second.Period));
        _change += (change - _change) / first.Count;
        (_gap, _framesApart) = (gap, Math.Abs(gap) <= TogetherNs ? 0 : Math.Min(_framesApart + 1, LongestApart));
        bool isJittery = _change > LeastChange && _framesApart < LongestApart
            && Math.Abs(first.Period - second.Period) < RateTolerance * first.Period;
        ReachNs = Math.Max(TogetherNs, isJittery ? (long)(ReachShare * first.Period) : 0);
    }
}
