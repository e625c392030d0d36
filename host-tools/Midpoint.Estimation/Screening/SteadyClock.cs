namespace Midpoint.Estimation.Screening;

/// <summary>
/// The steady clock under stamps that are late by varying amounts. Each frame gets the number of its period, and the clock is
/// the line below all stamps that is nearest to them in sum: an edge of their lower hull. See Moon, Skelly and Towsley,
/// "Estimation and Removal of Clock Skew from Network Delay Measurements", 1999.
/// </summary>
internal sealed class SteadyClock
{
    /// <summary>Up to this many frames, lost ones are counted afresh at every fit.</summary>
    public const int YoungFrames = 24;

    private const int LeastFrames = 5, MostFrames = 512;

    /// <summary>A cost is minus the log of a likelihood. This is that of having searched for the period.</summary>
    private const double SearchCost = 5;

    private const double SparsePeriods = 1.75;

    /// <summary>Longer gaps than so many periods count as of one size.</summary>
    private const int MostPeriods = 8;

    /// <summary>A count whose delays are less than this share of the jitter that the motion shows does not explain it.</summary>
    private const double LeastShareOfJitter = 0.2;

    /// <summary>Stamps are not taken to be more exact than this, in nanoseconds.</summary>
    private const double LeastDelay = 1e5;

    /// <summary>
    /// Of m delays with mean d, the least exceeds c d / m with a chance of exp(-c). Where it does for this c, the clock has
    /// wandered from the line.
    /// </summary>
    private const double WanderLimit = 10;

    /// <summary>Until a line has held for this many frames, correlated delays show a rate that is not steady.</summary>
    private const int ProvenFrames = 64;

    /// <summary>The most that delays may be correlated, plus so many standard errors.</summary>
    private const double MostCorrelation = 0.3, CorrelationSigmas = 2;

    private const int ShortestRun = 16, RevisableFrames = 8, FramesBetweenChecks = 4;

    private readonly long[] _stamps = new long[MostFrames], _numbers = new long[MostFrames];
    private readonly int[] _hull = new int[MostFrames], _repeats = new int[MostFrames];
    private (long Number, long StampNs) _through;
    private int _turn;
    private bool _isNumbered, _drifts;

    /// <summary>How many of the latest frames the fit rests on.</summary>
    public int Count { get; private set; }

    /// <summary>In nanoseconds.</summary>
    public double Period { get; private set; }

    /// <summary>How late the stamps are on average, in nanoseconds.</summary>
    public double MeanDelay { get; private set; }

    /// <summary>How far the stamps are known to be off. Stamps on a perfect grid may have been rounded to it.</summary>
    public long KnownJitterNs { get; set; }

    public bool HasFit => _isNumbered && Count >= LeastFrames && MeanDelay < Period / (IsSparse ? 4 : 2) && !_drifts;

    /// <summary>Whether most periods have no frame. So fine a beat fits any stamps loosely, and must fit these closely.</summary>
    private bool IsSparse => _numbers[Count - 1] - _numbers[0] > SparsePeriods * (Count - 1);

    public bool IsYoung => Count <= YoungFrames;

    /// <summary>How far from the first of the last three frames to the last the middle one lies.</summary>
    public double MiddleOfLastThree =>
        (double)(_numbers[Count - 2] - _numbers[Count - 3]) / (_numbers[Count - 1] - _numbers[Count - 3]);

    /// <summary>The fitted time of the frame that came so many before the latest.</summary>
    public long TimeNs(int framesAgo = 0) => Line(_numbers[Count - 1 - framesAgo]);

    /// <summary>The least delay among the latest frames.</summary>
    public long LeastDelayNs(int frames) => LeastDelayNs(Count - frames, Count);

    /// <summary>Keeps a stamp for a fit that may be wanted later.</summary>
    public void Remember(long stampNs, int repeats)
    {
        KeepLatest(YoungFrames - 1);
        (_repeats[Count], _stamps[Count++], _isNumbered) = (repeats, stampNs, false);
    }

    /// <param name="periods">How many periods have passed since the last frame, if more than the stamp tells.</param>
    /// <param name="repeats">How many repeats were left out since then.</param>
    public void Add(long stampNs, int? periods, int repeats = 0)
    {
        KeepLatest((_isNumbered ? MostFrames : YoungFrames) - 1);
        (_repeats[Count], _stamps[Count++], _isNumbered) = (repeats, stampNs, true);
        if (IsYoung)
        {
            NumberAll();
        }
        else
        {
            NumberLatest(periods);
            Fit();
        }

        _turn = (_turn + 1) % FramesBetweenChecks;
        if (!IsYoung && (Count <= ProvenFrames || _turn == 0) && HasWandered())
        {
            KeepLatest(Math.Max(Count * 3 / 4, YoungFrames + 1));
            Fit();
        }

        _drifts = Count is >= LeastFrames and <= ProvenFrames
            && DelayCorrelation() > MostCorrelation + CorrelationSigmas / Math.Sqrt(Count);
    }

    /// <summary>Forgets all but the latest frames. The line stays until the next one comes.</summary>
    public void KeepLatest(int frames)
    {
        if (Count > frames)
        {
            Array.Copy(_stamps, Count - frames, _stamps, 0, frames);
            Array.Copy(_numbers, Count - frames, _numbers, 0, frames);
            Array.Copy(_repeats, Count - frames, _repeats, 0, frames);
            Count = frames;
        }
    }

    /// <summary>Moves the latest stamps, after a step of the clock that made them.</summary>
    public void Move(int frames, long byNs)
    {
        for (int i = Math.Max(Count - frames, 0); i < Count; i++)
        {
            _stamps[i] += byNs;
        }
    }

    private long Line(long number) => _through.StampNs + (long)Math.Round((number - _through.Number) * Period);

    private long LeastDelayNs(int from, int to)
    {
        long leastNs = long.MaxValue;
        for (int i = from; i < to; i++)
        {
            leastNs = Math.Min(leastNs, _stamps[i] - Line(_numbers[i]));
        }

        return leastNs;
    }

    /// <summary>A frame belongs to the last period that began before its stamp, give or take the error of the line.</summary>
    private void NumberLatest(int? periods)
    {
        int latest = Count - 1;
        double slack = Math.Min(Period / 4, MeanDelay / 2 + Period / 20);
        long byStamp = (long)Math.Floor((_stamps[latest] - Line(_numbers[latest - 1]) + slack) / Period);
        _numbers[latest] = _numbers[latest - 1] + Math.Max(1, Math.Min(byStamp, periods ?? byStamp));

        // If this frame's period is taken, a frame that seemed to follow a lost one was only very late.
        for (int i = latest - 1; byStamp < 1 && i > latest - RevisableFrames; i--)
        {
            if (_numbers[i] - _numbers[i - 1] > 1)
            {
                for (int later = i; later <= latest; later++)
                {
                    _numbers[later]--;
                }

                return;
            }
        }
    }

    /// <summary>
    /// Keeps the likeliest of several counts: with the repeats that were left out, with a lost frame in each of the longest
    /// intervals, and by the stamps' phases.
    /// </summary>
    private void NumberAll()
    {
        if (Count < 2)
        {
            return;
        }

        Span<long> best = stackalloc long[Count], intervals = stackalloc long[Count - 1];
        _numbers[0] = 0;
        for (int i = 1; i < Count; i++)
        {
            (_numbers[i], intervals[i - 1]) = (_numbers[i - 1] + 1 + _repeats[i], _stamps[i] - _stamps[i - 1]);
        }

        double leastCost = double.PositiveInfinity;
        Consider(best, ref leastCost, countCost: 0);
        intervals.Sort();
        long usualNs = Math.Max(intervals[intervals.Length / 2], 1);
        for (int i = intervals.Length; i == intervals.Length || intervals[i] > usualNs; i--)
        {
            NumberByGaps(i == intervals.Length ? long.MaxValue : intervals[i], usualNs);
            Consider(best, ref leastCost, CountCost());
        }

        if (BeatFinder.TryNumber(_stamps.AsSpan(0, Count), _numbers))
        {
            Consider(best, ref leastCost, CountCost() + SearchCost);
        }

        best.CopyTo(_numbers);
        Fit();
    }

    private void NumberByGaps(long shortestGapNs, long usualNs)
    {
        for (int i = 1; i < Count; i++)
        {
            long intervalNs = _stamps[i] - _stamps[i - 1];
            _numbers[i] = _numbers[i - 1] + (intervalNs >= shortestGapNs ? Math.Max(2, (intervalNs + usualNs / 2) / usualNs) : 1);
        }
    }

    /// <summary>Fits the present numbers, and keeps them if they are the likeliest so far, for exponential delays.</summary>
    private void Consider(Span<long> best, ref double leastCost, double countCost)
    {
        Fit();
        bool hidesJitter = MeanDelay < LeastShareOfJitter * KnownJitterNs;
        double cost = Count * Math.Log(hidesJitter ? Period : MeanDelay + LeastDelay) + countCost;
        if (cost < leastCost)
        {
            leastCost = cost;
            _numbers.AsSpan(0, Count).CopyTo(best);
        }
    }

    /// <summary>The cost of the numbers of periods between frames: their entropy, and one for each size that occurs.</summary>
    private double CountCost()
    {
        Span<int> sizes = stackalloc int[MostPeriods + 1];
        for (int i = 1; i < Count; i++)
        {
            sizes[(int)Math.Min(_numbers[i] - _numbers[i - 1], MostPeriods)]++;
        }

        double cost = -1;
        foreach (int times in sizes)
        {
            cost += times == 0 ? 0 : 1 + times * Math.Log((Count - 1.0) / times);
        }

        return cost;
    }

    private void Fit()
    {
        int corners = 0;
        double meanNumber = 0, meanStamp = 0;
        for (int i = 0; i < Count; i++)
        {
            while (corners >= 2 && Slope(_hull[corners - 2], _hull[corners - 1]) >= Slope(_hull[corners - 1], i))
            {
                corners--;
            }

            _hull[corners++] = i;
            meanNumber += (double)(_numbers[i] - _numbers[0]) / Count;
            meanStamp += (double)(_stamps[i] - _stamps[0]) / Count;
        }

        int edge = 0;
        while (edge < corners - 2 && _numbers[_hull[edge + 1]] - _numbers[0] < meanNumber)
        {
            edge++;
        }

        _through = (_numbers[_hull[edge]], _stamps[_hull[edge]]);
        Period = Math.Max(Slope(_hull[edge], _hull[edge + 1]), 1);
        MeanDelay = meanStamp - meanNumber * Period + (_stamps[0] - Line(_numbers[0]));
    }

    private double Slope(int from, int to) => (double)(_stamps[to] - _stamps[from]) / (_numbers[to] - _numbers[from]);

    /// <summary>The correlation of each delay with the next, from the ratio of their differences to their spread.</summary>
    private double DelayCorrelation()
    {
        double spread = Count * LeastDelay * LeastDelay, differences = 2 * spread, previous = _stamps[0] - Line(_numbers[0]);
        for (int i = 0; i < Count; i++)
        {
            double delay = _stamps[i] - Line(_numbers[i]);
            spread += (delay - MeanDelay) * (delay - MeanDelay);
            differences += (delay - previous) * (delay - previous);
            previous = delay;
        }

        return 1 - differences / (2 * spread);
    }

    private bool HasWandered()
    {
        for (int run = ShortestRun; run < Count; run *= 2)
        {
            for (int end = Count; end >= run; end -= run)
            {
                if (LeastDelayNs(end - run, end) * run > WanderLimit * (MeanDelay + LeastDelay))
                {
                    return true;
                }
            }
        }

        return false;
    }
}
