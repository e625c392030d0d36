namespace Midpoint.Estimation.Screening;

/// <summary>
/// Gives times to frames whose stamps jitter: those of a steady clock while the motion bears it out, and otherwise each frame
/// its own, from a scalar Kalman filter that the measured intervals carry on and the stamps tie down.
/// </summary>
internal sealed class JitterFilter(SteadyClock clock, JitterDetector detector)
{
    /// <summary>The measured intervals' errors have the heavy tails of Student's t with this many degrees of freedom.</summary>
    private const double Freedom = 5;

    /// <summary>After so many contradictions in a row the rate has changed.</summary>
    private const int MostContradictions = 3;

    /// <summary>An interval that is measured to this share of a period tells how many frames were lost.</summary>
    private const double SharpShare = 0.125;

    /// <summary>A stamp this many mean delays late, where the motion shows this share of it, is off the beat.</summary>
    private const double VeryLate = 3, ShownShare = 0.4;

    /// <summary>The end of a line through n stamps is off by about this many mean delays over n.</summary>
    private const double LineDelays = 6;

    /// <summary>The variance of the last frame's time, in ns².</summary>
    private double _variance;

    /// <summary>How far the motion has fallen behind the beat since the last prompt stamp.</summary>
    private long _lagNs;
    private int _contradictions, _lateFrames;
    private bool _hasRestarted;

    /// <summary>Whether the last time was the steady clock's.</summary>
    public bool IsSteady { get; private set; }

    private double LineSigma => clock.MeanDelay * LineDelays / clock.Count;

    /// <summary>Gives the clock a stamp. It is fitted only while the stamps are suspect.</summary>
    public void Add(long stampNs, int repeats, Interval? measured, bool isSuspect)
    {
        if (isSuspect)
        {
            // A clock that does not fit, or that the motion does not bear out, may be miscounted, so it is kept young.
            clock.KeepLatest(detector.FavoursClock && clock.HasFit ? clock.Count : SteadyClock.YoungFrames - 1);
            clock.KnownJitterNs = detector.IsProven ? detector.JitterNs : 0;
            bool isSharp = measured?.SigmaNs < SharpShare * clock.Period;
            clock.Add(stampNs, isSharp ? (int)Math.Round(measured!.Value.Ns / clock.Period) : null, repeats);
        }
        else
        {
            clock.Remember(stampNs, repeats);
        }
    }

    /// <summary>The time of the frame whose stamp was last added.</summary>
    /// <param name="lastNs">The time of the frame before.</param>
    public long Time(long stampNs, long lastNs, Interval? measured)
    {
        bool wasSteady = IsSteady;
        bool isCandidate = detector.FavoursClock && clock.HasFit && !(_hasRestarted && clock.IsYoung);
        bool isContradicted = isCandidate && measured is { } interval && IsContradicted(stampNs, lastNs, interval);
        IsSteady = isCandidate && !isContradicted;
        _contradictions = isContradicted ? _contradictions + 1 : 0;
        bool isLate = IsSteady && stampNs - clock.TimeNs() > clock.MeanDelay;
        (_lateFrames, _lagNs) = isLate ? (_lateFrames + 1, _lagNs + (lastNs + measured?.Ns - clock.TimeNs() ?? 0)) : (0, 0);
        bool hasLostFit = wasSteady && !clock.HasFit && !clock.IsYoung;
        if (_contradictions == MostContradictions || IsFallingBehind(stampNs) || hasLostFit)
        {
            clock.KeepLatest(MostContradictions);
            (IsSteady, _hasRestarted, _variance) = (false, true, Math.Pow(clock.MeanDelay, 2));
        }

        if (IsSteady)
        {
            _variance = LineSigma * LineSigma;
            return clock.TimeNs();
        }

        return detector.IsProven || isCandidate ? OwnTime(stampNs, lastNs, measured) : stampNs;
    }

    private static double Cost(double sigmas) => (Freedom + 1) / 2 * Math.Log(1 + sigmas * sigmas / Freedom);

    /// <summary>
    /// Whether the motion and the stamp together make a change of rate likelier than the next beat. The longer the clock has held,
    /// the more that takes. A cost is minus the log of a likelihood.
    /// </summary>
    private bool IsContradicted(long stampNs, long lastNs, Interval interval)
    {
        long beatNs = clock.TimeNs(), byMotionNs = lastNs + interval.Ns;
        double sigma = double.Hypot(interval.SigmaNs, LineSigma), delay = clock.MeanDelay + sigma;
        double costOfBeat = Cost((byMotionNs - beatNs) / sigma) + (stampNs - beatNs) / delay;
        double costOfChange = Math.Log(clock.Count) + 1
            + (stampNs < byMotionNs ? Cost((byMotionNs - stampNs) / sigma) : (stampNs - byMotionNs) / delay);
        return costOfBeat > costOfChange;
    }

    /// <summary>A slower rate that no single interval shows: the stamps are late frame after frame, and so is the motion.</summary>
    private bool IsFallingBehind(long stampNs) => _lateFrames >= MostContradictions
        && stampNs - clock.TimeNs() is var delayNs && delayNs > VeryLate * clock.MeanDelay && _lagNs > ShownShare * delayNs;

    private long OwnTime(long stampNs, long lastNs, Interval? measured)
    {
        // An exponential delay's mean is its standard deviation, and the steady clock's times leave the mean out too.
        long delayNs = detector.JitterNs, byStampNs = stampNs - delayNs;
        double stampVariance = (double)delayNs * delayNs;
        if (measured is not { } interval)
        {
            _variance = stampVariance;
            return byStampNs;
        }

        _variance += (double)interval.SigmaNs * interval.SigmaNs;
        double gain = _variance / (_variance + stampVariance);
        _variance *= 1 - gain;
        long byMotionNs = lastNs + interval.Ns;
        return Math.Min(byMotionNs + (long)(gain * (byStampNs - byMotionNs)), stampNs);
    }
}
