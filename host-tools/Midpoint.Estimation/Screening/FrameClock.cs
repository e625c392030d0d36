using Midpoint.Estimation.Intake;
using Midpoint.Estimation.Visual;
using Midpoint.Sensors;

namespace Midpoint.Estimation.Screening;

/// <summary>
/// Says when each frame was taken. A stamp passes unchanged unless the stamps jitter or their clock has stepped. While the fit of
/// a steady clock is new, the frames before are given its times too, so that no start rests on bad stamps.
/// </summary>
internal sealed class FrameClock
{
    /// <summary>So many frames after a step it is reported, unless it was taken back; and after so many, jitter.</summary>
    private const int FramesToReportStep = 20, FramesToReportJitter = 100;

    /// <summary>Until so many frames have come, earlier ones follow the fit even though the window has them.</summary>
    private const int FramesToSettle = 100;

    /// <summary>A window that has had fewer frames may be too wrong to show a step.</summary>
    private const int FramesToTrust = 12;

    /// <summary>Where stamps jitter, one that is late by less than this share of the usual interval has not stepped.</summary>
    private const double LongestDelayShare = 0.65;

    private const long LeastIntervalNs = 1_000_000;

    private readonly FrameStore _frames;
    private readonly SlidingWindow _window;
    private readonly IntervalMeter _meter;
    private readonly JitterDetector _detector;
    private readonly StampRhythm _rhythm = new();
    private readonly SteadyClock _clock = new();
    private readonly JitterFilter _filter;
    private readonly StepFollower _steps = new();

    /// <summary>Remembered frames of the first camera, newest first.</summary>
    private readonly List<Frame> _earlier = [];
    private long _count, _firstNs, _stepNs, _reportedShiftNs;
    private int _framesInWindow;
    private bool _hasReportedJitter;

    public FrameClock(FrameStore frames, SlidingWindow window, LandmarkMap map, CameraRig cameras)
    {
        (_frames, _window) = (frames, window);
        _meter = new IntervalMeter(window, map, cameras);
        _detector = new JitterDetector(window.Inertial, cameras, _rhythm);
        _filter = new JitterFilter(_clock, _detector);
    }

    public event Action<Finding>? Reported;

    /// <summary>The clock has stepped, or may have done so unseen, so the time offset needs checking again.</summary>
    public event Action? Doubted;

    /// <summary>What is added to a stamp to undo the steps of its clock.</summary>
    public long ShiftNs => _steps.ShiftNs;

    /// <summary>Sets the time of the frame that follows the remembered ones.</summary>
    /// <param name="hasWindow">Whether the window holds a running estimate.</param>
    /// <param name="repeats">How many repeats were left out just before it.</param>
    public void Time(Frame frame, bool hasWindow, int repeats)
    {
        _steps.CountFrame();
        if (frame.LeapNs != 0)
        {
            _steps.Step(frame.LeapNs);
        }

        long timeNs = frame.Has(0) ? Follow(frame, hasWindow, repeats) : frame.StampNs + ShiftNs;
        frame.CameraTimeNs = _frames.Recent is [.., var last] ? Math.Max(timeNs, last.CameraTimeNs + LeastIntervalNs) : timeNs;
        Report(isLast: false);
    }

    /// <summary>Reports what has lasted long enough, or at the end all that is left.</summary>
    public void Report(bool isLast)
    {
        bool hasStepped = Math.Abs(ShiftNs - _reportedShiftNs) >= StepFollower.LeastStepNs;
        if (hasStepped && (isLast || _steps.FramesSinceStep == FramesToReportStep))
        {
            Doubted?.Invoke();
            Reported?.Invoke(ClockFindings.Step(_stepNs - _firstNs, _reportedShiftNs - ShiftNs));
            _reportedShiftNs = ShiftNs;
        }

        if (!_hasReportedJitter && _detector.IsProven && (isLast || _count >= FramesToReportJitter))
        {
            _hasReportedJitter = true;
            Reported?.Invoke(_detector.FavoursClock && _clock.HasFit
                ? ClockFindings.Jitter(_clock) : ClockFindings.Jitter(_detector.JitterNs));
        }
    }

    private long Follow(Frame frame, bool hasWindow, int repeats)
    {
        ListEarlier(2);
        Interval? measured = _earlier.Count > 0 ? FindStep(frame, hasWindow) : null;
        long stampNs = frame.StampNs + ShiftNs;
        _firstNs = _count++ == 0 ? stampNs : _firstNs;
        _rhythm.Add(stampNs);

        bool wasFavoured = _detector.FavoursClock, wasSteady = _filter.IsSteady;
        _filter.Add(stampNs, repeats, measured, isSuspect: !_rhythm.IsCrisp || _detector.IsProven);
        if (_earlier is [var middle, var first])
        {
            _detector.Add(first, middle, frame, _clock);
        }

        long lastNs = _earlier.Count > 0 ? _earlier[0].CameraTimeNs : stampNs, timeNs = _filter.Time(stampNs, lastNs, measured);
        if (measured is not null)
        {
            _meter.Learn(_filter.IsSteady ? new(timeNs - lastNs, 0)
                : new(_rhythm.IntervalNs(0), _rhythm.IsCrisp ? 0 : 2 * _detector.JitterNs));
        }

        if (_filter.IsSteady && !_clock.IsYoung)
        {
            _steps.CheckRun(_clock);
        }

        bool isOpen = !hasWindow || _count < FramesToSettle;
        bool isGivenUp = (wasSteady && !hasWindow) || (wasFavoured && !_detector.FavoursClock);
        if (isOpen && (_filter.IsSteady || isGivenUp))
        {
            Retime(hasWindow);
        }

        _stepNs = _steps.FramesSinceStep == 0 || frame.StampNs + ShiftNs != stampNs ? timeNs : _stepNs;
        return timeNs;
    }

    /// <summary>Brings the shift up to date with a frame.</summary>
    /// <returns>The time since the last frame, if the motion shows it.</returns>
    private Interval? FindStep(Frame frame, bool hasWindow)
    {
        Frame last = _earlier[0];
        long usualNs = Math.Max(_frames.PeriodNs, 1), delayNs = (long)(LongestDelayShare * usualNs);
        Beat beat = _filter.IsSteady && !_clock.IsYoung ? new((long)_clock.Period, true, delayNs)
            : _detector.IsProven ? new(usualNs, false, delayNs)
            : new(_rhythm.SteadyIntervalNs ?? usualNs, _rhythm.SteadyIntervalNs is not null, 0);
        long settledNs = _steps.Settle(frame.StampNs + ShiftNs - last.CameraTimeNs, beat);
        if (settledNs != 0)
        {
            _clock.Move(_steps.FramesSinceStep, settledNs);
        }

        long statedNs = frame.StampNs + ShiftNs - last.CameraTimeNs;
        long oddnessNs = Math.Abs(frame.SinceLastNs - beat.PeriodNs) + frame.Skipped * beat.PeriodNs;
        bool isRoutine = beat is { IsSteady: true, LongestDelayNs: 0 } && oddnessNs < StepFollower.LeastStepNs;
        Interval? measured =
            hasWindow ? _meter.Measure(last, frame, statedNs, beat.PeriodNs * (1 + frame.Skipped), isRoutine) : null;
        _framesInWindow = hasWindow ? Math.Min(_framesInWindow + 1, FramesToTrust) : 0;
        Interval? trusted = _framesInWindow == FramesToTrust ? measured : null;
        bool isDecided = _steps.Check(statedNs, trusted, beat, oddnessNs, wentBack: frame.Skipped > 0);
        if (!isDecided && oddnessNs > beat.PeriodNs * 3 / 4)
        {
            Doubted?.Invoke();
        }

        return measured;
    }

    private void ListEarlier(int most)
    {
        _earlier.Clear();
        for (int i = _frames.Recent.Count - 1; i >= 0 && _earlier.Count < most; i--)
        {
            if (_frames.Recent[i].Has(0))
            {
                _earlier.Add(_frames.Recent[i]);
            }
        }
    }

    /// <summary>Gives the remembered frames, and their states, the steady clock's times, or else their stamps again.</summary>
    private void Retime(bool hasWindow)
    {
        ListEarlier(_filter.IsSteady ? _clock.Count - 1 : _steps.FramesSinceStep);
        int state = hasWindow ? _window.States.Count - 1 : -1;
        for (int i = 0; i < _earlier.Count; i++)
        {
            Frame frame = _earlier[i];
            long timeNs = _filter.IsSteady ? _clock.TimeNs(framesAgo: i + 1) : frame.StampNs + ShiftNs;
            while (state >= 0 && _window.States[state].CameraTimeNs > frame.CameraTimeNs)
            {
                state--;
            }

            if (state >= 0 && _window.States[state].CameraTimeNs == frame.CameraTimeNs)
            {
                _window.States[state--].CameraTimeNs = timeNs;
            }

            frame.CameraTimeNs = timeNs;
        }
    }
}
