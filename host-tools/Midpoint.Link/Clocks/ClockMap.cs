using Midpoint.Geometry;

namespace Midpoint.Link.Clocks;

/// <summary>
/// Maps one board's time to the host's, with offset and drift. A frame cannot arrive before it is sent, so each arrival
/// bounds host − board from above, and each ping from below. Delays scatter, but the quickest frames trace the bounds
/// closely, so only those count. With pings the estimate is half-way between the bounds; without, it is the upper bound,
/// which is late by the link's least delay. The bounding line is the linear programme of Moon, Skelly and Towsley,
/// "Estimation and Removal of Clock Skew from Network Delay Measurements", INFOCOM 1999.
/// </summary>
internal sealed class ClockMap
{
    private const double UsualDrift = 50e-6, LargestDrift = 0.05, LongestRoundTrip = 0.5;
    private const int LeastPings = 4, LeastArrivalsForDrift = 4;

    /// <summary>The slope's standard deviation, in units of the usual excess delay ÷ (points × span).</summary>
    private const double SlopeSigmaFactor = 20;

    // In seconds from the first arrival. The pings are held negated, which makes their bound a lower envelope too.
    private readonly LowerEnvelope _arrivals = new(), _pings = new();
    private long _originBoardNs, _originOffsetNs;
    private double _intercept;

    public bool IsEmpty => _arrivals.Count == 0;

    /// <summary>How much faster the host's clock runs than the board's, as a share.</summary>
    public double Drift { get; private set; }

    /// <summary>The least stamp for a sensor's next reading: a correction may take a tenth off the period.</summary>
    public static long EarliestNextNs(long lastNs, long periodNs) => lastNs + periodNs * 9 / 10;

    public void AddArrival(long boardNs, long hostNs)
    {
        if (IsEmpty)
        {
            (_originBoardNs, _originOffsetNs) = (boardNs, hostNs - boardNs);
        }

        double x = Nanoseconds.ToSeconds(boardNs - _originBoardNs);
        _arrivals.Add(x, Nanoseconds.ToSeconds(hostNs - boardNs - _originOffsetNs));
        _arrivals.DropOld(x);
        _pings.DropOld(x);
        Fit();
    }

    public void AddPing(long sentHostNs, long boardNs, long answeredHostNs)
    {
        if (!IsEmpty && sentHostNs <= answeredHostNs && Nanoseconds.ToSeconds(answeredHostNs - sentHostNs) < LongestRoundTrip)
        {
            _pings.Add(
                Nanoseconds.ToSeconds(boardNs - _originBoardNs), -Nanoseconds.ToSeconds(sentHostNs - boardNs - _originOffsetNs));
        }

        AddArrival(boardNs, answeredHostNs);
    }

    /// <summary>Host time less board time, at a time of the board.</summary>
    public long OffsetNs(long boardNs) =>
        _originOffsetNs + Nanoseconds.FromSeconds(_intercept + Drift * Nanoseconds.ToSeconds(boardNs - _originBoardNs));

    private void Fit()
    {
        if (_arrivals.Count >= LeastArrivalsForDrift)
        {
            // Over a short span the slope is mostly jitter, so it counts only as far as it stands out from that.
            double slope = _arrivals.Slope(LargestDrift);
            double slopeSigma = SlopeSigmaFactor * _arrivals.UsualExcess(slope) / (_arrivals.Count * _arrivals.Span);
            double priorVariance = UsualDrift * UsualDrift + slope * slope;
            Drift = slope * priorVariance / (priorVariance + slopeSigma * slopeSigma);
        }

        _intercept = _arrivals.Intercept(Drift);
        if (_pings.Count >= LeastPings)
        {
            _intercept = (_intercept - _pings.Intercept(-Drift)) / 2;
        }
    }
}
