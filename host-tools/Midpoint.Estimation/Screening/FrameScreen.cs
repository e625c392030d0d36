using Midpoint.Estimation.Intake;
using Midpoint.Estimation.Visual;
using Midpoint.Sensors;

namespace Midpoint.Estimation.Screening;

/// <summary>What each frame passes before the window gets it.</summary>
internal sealed class FrameScreen
{
    private readonly FrameClock? _clock;

    public FrameScreen(FrameStore frames, SlidingWindow window, LandmarkMap map, CameraRig cameras, bool fitsTimes)
    {
        if (fitsTimes)
        {
            _clock = new(frames, window, map, cameras);
            _clock.Reported += finding => Reported?.Invoke(finding);
            _clock.Doubted += () => ClockDoubted?.Invoke();
        }
    }

    public event Action<Finding>? Reported;

    /// <inheritdoc cref="FrameClock.Doubted"/>
    public event Action? ClockDoubted;

    /// <inheritdoc cref="FrameClock.ShiftNs"/>
    public long ShiftNs => _clock?.ShiftNs ?? 0;

    /// <summary>Takes the frame that follows the remembered ones.</summary>
    /// <param name="hasWindow">Whether the window holds a running estimate.</param>
    public void Admit(Frame frame, bool hasWindow) => _clock?.Time(frame, hasWindow);

    public void Finish() => _clock?.Report(isLast: true);
}
