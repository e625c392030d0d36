namespace Midpoint.Estimation.Screening;

/// <summary>What the stamps so far say of the camera's rhythm.</summary>
/// <param name="PeriodNs">The usual time between frames.</param>
/// <param name="IsSteady">Whether frames are taken at whole multiples of it.</param>
/// <param name="LongestDelayNs">How late a stamp may be with no step.</param>
internal readonly record struct Beat(long PeriodNs, bool IsSteady, long LongestDelayNs);

/// <summary>
/// Follows steps of the clock that stamps the frames. A step forward looks like lost frames, but the image moves only as far as
/// in one period. The camera's own beat goes on through a step, so where that is steady the step is known exactly.
/// </summary>
internal sealed class StepFollower
{
    /// <summary>Smaller steps are left to the window's time offset.</summary>
    public const long LeastStepNs = 12_000_000;

    /// <summary>A step must be this many standard deviations of the measured interval, and this share of the stated one.</summary>
    private const double Sigmas = 4, LeastShare = 0.2;

    /// <summary>An interval within this many standard deviations of whole periods is on the beat.</summary>
    private const double BeatSigmas = 3;

    /// <summary>Without a beat to go by, the motion must give the step this exactly.</summary>
    private const long MostSigmaOffBeatNs = 10_000_000;

    /// <summary>For so many frames after a step, with jitter and without, a prompter stamp corrects its size.</summary>
    private const int SettlingFrames = 100, CrispSettlingFrames = 3;

    /// <summary>So many stamps in a row that are all later than the mean have stepped.</summary>
    private const int LateRun = 16;

    /// <summary>After so many frames that bore the measurement out, it can show a step back that the stamps hide.</summary>
    private const int TrustedRun = 30;

    /// <summary>Across a longer loss of frames, real tracks slip too often for the measured interval to show a step.</summary>
    private const double MostMeasuredPeriods = 3.5;

    private const int LongAgo = int.MaxValue / 2;

    private int _agreements;
    private long _undoableNs;

    /// <summary>What is added to a stamp to undo all steps so far.</summary>
    public long ShiftNs { get; private set; }

    public int FramesSinceStep { get; private set; } = LongAgo;

    /// <summary>Undoes a step that came just before the present frame.</summary>
    public void Step(long byNs) => (ShiftNs, FramesSinceStep, _undoableNs) = (ShiftNs + byNs, 0, Math.Max(-byNs, 0));

    public void CountFrame() => FramesSinceStep = Math.Min(FramesSinceStep + 1, LongAgo);

    /// <summary>
    /// A step's size is first known only to within one frame's delay, and may be nothing else. No stamp comes before its time, so
    /// one that seems to shows that too much was taken off.
    /// </summary>
    /// <param name="statedNs">The time from the last frame to this one's shifted stamp.</param>
    /// <returns>By how much the shift has grown.</returns>
    public long Settle(long statedNs, in Beat beat)
    {
        bool isSettling = beat.IsSteady && FramesSinceStep <= (beat.LongestDelayNs > 0 ? SettlingFrames : CrispSettlingFrames);
        long earlyNs = isSettling ? Math.Clamp(beat.PeriodNs - statedNs, 0, _undoableNs) : 0;
        (ShiftNs, _undoableNs) = (ShiftNs + earlyNs, _undoableNs - earlyNs);
        return earlyNs;
    }

    /// <summary>Looks for a step just before a frame.</summary>
    /// <param name="oddnessNs">How large a step the stamps themselves hint at.</param>
    /// <param name="wentBack">Whether stamps have just gone backwards.</param>
    /// <returns>Whether the motion could tell a step of that size.</returns>
    public bool Check(long statedNs, Interval? measured, in Beat beat, long oddnessNs, bool wentBack)
    {
        if (measured is not { } interval)
        {
            _agreements = 0;
            return false;
        }

        double slack = Sigmas * interval.SigmaNs;
        long beatNs = Math.Max(1, (interval.Ns + beat.PeriodNs / 2) / beat.PeriodNs) * beat.PeriodNs;
        bool isOnBeat = beat.IsSteady && Math.Abs(interval.Ns - beatNs) < BeatSigmas * interval.SigmaNs
            && slack < beatNs + beat.PeriodNs;
        long lateNs = statedNs - (isOnBeat ? beatNs : interval.Ns), sizeNs = Math.Abs(lateNs);
        bool isOff = Math.Abs(statedNs - interval.Ns) > slack && sizeNs > LeastShare * statedNs
            && sizeNs > LeastStepNs + (lateNs > 0 ? beat.LongestDelayNs : 0);
        bool isHinted = oddnessNs > sizeNs / 2 && (lateNs > 0 || wentBack || statedNs < beat.PeriodNs);
        bool isTrusted = _agreements >= TrustedRun && isOnBeat && -lateNs > Math.Max(beat.PeriodNs * 3 / 4, 2 * slack);
        bool isSized = isOnBeat || (interval.SigmaNs < MostSigmaOffBeatNs && sizeNs > beat.PeriodNs / 2);
        _agreements = isOff ? 0 : _agreements + 1;
        bool isShort = interval.Ns < MostMeasuredPeriods * beat.PeriodNs;
        if (isOff && isSized && isShort && (isHinted || isTrusted))
        {
            Step(-lateNs);
            _undoableNs += beat.LongestDelayNs;
        }

        return isOff ? FramesSinceStep == 0 : slack < oddnessNs;
    }

    /// <summary>Finds a step too small to stand out from the delays: frames keep the beat, but none is prompt.</summary>
    public void CheckRun(SteadyClock clock)
    {
        long leastNs = clock.LeastDelayNs(LateRun);
        if (_agreements >= LateRun && leastNs > Math.Max(2 * clock.MeanDelay, LeastStepNs / 2))
        {
            clock.Move(LateRun, -leastNs);
            Step(-leastNs);
            FramesSinceStep = LateRun - 1;
        }
    }
}
