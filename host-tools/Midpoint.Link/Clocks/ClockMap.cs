using Midpoint.Geometry;

namespace Midpoint.Link;

/// <summary>
/// Maps one board's time to the host's, with offset and drift. A frame cannot arrive before it is sent, so each arrival
/// bounds host − board from above, and each ping from below. Delays scatter, but the quickest frames trace the bounds
/// closely, so only those count. With pings the estimate is half-way between the bounds; without, it is the upper bound,
/// which is late by the link's least delay.
/// </summary>
internal sealed class ClockMap
{
    private const double UsualDrift = 50e-6, LargestDrift = 0.05, LongestRoundTrip = 0.5;
    private const int LeastPings = 4;

    // In seconds from the first arrival. The pings are held negated, which makes their bound a lower envelope too.
    private readonly Envelope arrivals = new(), pings = new();
    private long originBoardNs, originOffsetNs;
    private double intercept;

    public bool IsEmpty => arrivals.Count == 0;

    /// <summary>How much faster the host's clock runs than the board's, as a share.</summary>
    public double Drift { get; private set; }

    public void AddArrival(long boardNs, long hostNs)
    {
        if (IsEmpty)
        {
            (originBoardNs, originOffsetNs) = (boardNs, hostNs - boardNs);
        }

        double x = Nanoseconds.ToSeconds(boardNs - originBoardNs);
        arrivals.Add(x, Nanoseconds.ToSeconds(hostNs - boardNs - originOffsetNs));
        arrivals.DropOld(x);
        pings.DropOld(x);
        Fit();
    }

    public void AddPing(long sentHostNs, long boardNs, long answeredHostNs)
    {
        if (!IsEmpty && sentHostNs <= answeredHostNs && Nanoseconds.ToSeconds(answeredHostNs - sentHostNs) < LongestRoundTrip)
        {
            pings.Add(
                Nanoseconds.ToSeconds(boardNs - originBoardNs), -Nanoseconds.ToSeconds(sentHostNs - boardNs - originOffsetNs));
        }

        AddArrival(boardNs, answeredHostNs);
    }

    /// <summary>Host time less board time, at a time of the board.</summary>
    public long OffsetNs(long boardNs) =>
        originOffsetNs + Nanoseconds.FromSeconds(intercept + Drift * Nanoseconds.ToSeconds(boardNs - originBoardNs));

    private void Fit()
    {
        if (arrivals.Count >= 4)
        {
            // Over a short span the slope is mostly jitter, so it counts only as far as it stands out from that.
            double slope = arrivals.Slope(LargestDrift);
            double doubt = 20 * arrivals.UsualExcess(slope) / (arrivals.Count * arrivals.Span);
            double signal = UsualDrift * UsualDrift + slope * slope;
            Drift = slope * signal / (signal + doubt * doubt);
        }

        intercept = arrivals.Intercept(Drift);
        if (pings.Count >= LeastPings)
        {
            intercept = (intercept - pings.Intercept(-Drift)) / 2;
        }
    }
}
