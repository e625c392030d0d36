using Midpoint.Estimation.Intake;
using Midpoint.Estimation.Visual;
using Midpoint.Sensors;

namespace Midpoint.Estimation.Screening;

/// <summary>What each frame passes before the window gets it. Repeats go; the rest get a time, and lose the vehicle.</summary>
internal sealed class FrameScreen
{
    private readonly FrameStore _frames;
    private readonly CameraRig _cameras;
    private readonly RepeatFilter _repeats;
    private readonly FrameClock? _clock;
    private readonly OwnBodyFilter? _ownBody;
    private int _repeatsInARow;

    public FrameScreen(FrameStore frames, SlidingWindow window, LandmarkMap map, CameraRig cameras, bool fitsTimes)
    {
        (_frames, _cameras, _repeats) = (frames, cameras, new RepeatFilter(window));
        _ownBody = cameras.Count > 0 ? new OwnBodyFilter(frames, window.Inertial, cameras) : null;
        if (fitsTimes)
        {
            _clock = new FrameClock(frames, window, map, cameras);
            _clock.Reported += Report;
            _clock.Doubted += () => ClockDoubted?.Invoke();
        }
    }

    public event Action<Finding>? Reported;

    /// <inheritdoc cref="FrameClock.Doubted"/>
    public event Action? ClockDoubted;

    /// <inheritdoc cref="FrameClock.ShiftNs"/>
    public long ShiftNs => _clock?.ShiftNs ?? 0;

    /// <summary>Takes the frame that follows the remembered ones, and says whether it is to be kept.</summary>
    /// <param name="hasWindow">Whether the window holds a running estimate.</param>
    public bool Admit(Frame frame, bool hasWindow)
    {
        bool isRepeat = frame.Has(0) && frame.LeapNs == 0
            && _repeats.IsRepeat(LastOfFirstCamera(), frame, _cameras.ToImuTime(frame.StampNs + ShiftNs), hasWindow);
        if (isRepeat)
        {
            _repeatsInARow++;
            Report(_repeats.Report(isLast: false));
            return false;
        }

        _clock?.Time(frame, hasWindow, _repeatsInARow);
        _repeatsInARow = frame.Has(0) ? 0 : _repeatsInARow;
        Report(frame.Has(0) ? _ownBody?.Apply(frame) : null);
        return true;
    }

    public void Finish()
    {
        _clock?.Report(isLast: true);
        Report(_repeats.Report(isLast: true));
    }

    private Frame? LastOfFirstCamera()
    {
        int index = _frames.Recent.Count - 1;
        while (index >= 0 && !_frames.Recent[index].Has(0))
        {
            index--;
        }

        return index < 0 ? null : _frames.Recent[index];
    }

    private void Report(Finding? finding)
    {
        if (finding is not null)
        {
            Reported?.Invoke(finding);
        }
    }
}
