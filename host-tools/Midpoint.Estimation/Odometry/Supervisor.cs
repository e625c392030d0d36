using Midpoint.Estimation.Initialization;
using Midpoint.Estimation.Intake;
using Midpoint.Estimation.Visual;
using Midpoint.Geometry;
using Midpoint.Sensors;
using static System.FormattableString;

namespace Midpoint.Estimation.Odometry;

/// <summary>
/// Takes frames and ticks in order, and sees to it that there is a window: it starts one, steps it, and replaces it.
/// <see cref="Process"/> and <see cref="Step"/> are the estimator's main loop.
/// </summary>
internal sealed class Supervisor(
    SlidingWindow window, FrameStore frames, CameraRig cameras, SelfCalibration calibration, MountingMonitor mounting,
    Starter starter, WindowStepper stepper, AidingStage aids, WindowSlider slider, HealthMonitor health, RestartPolicy restarts,
    Publisher publisher)
{
    /// <summary>The time between states where no frame gives one.</summary>
    public const long TickNs = 100_000_000;

    /// <summary>How much is kept of the frames after a false start. The oldest are its likely cause.</summary>
    private const long KeptAfterFalseStartNs = Nanoseconds.PerSecond / 2;

    private long? _firstNs;

    public event Action<Frame>? KeyframeAdded;

    public event Action<Finding>? Reported;

    public bool IsRunning { get; private set; }

    public int Resets { get; private set; }

    /// <summary>The time of the last frame or tick.</summary>
    public long? TimeNs { get; private set; }

    /// <param name="frame">The last of the recent frames, or null for a tick.</param>
    public void Process(long timeNs, Frame? frame)
    {
        _firstNs ??= timeNs;
        if (frame is not null)
        {
            CheckMounting();
            timeNs = cameras.ToImuTime(frame.CameraTimeNs);
        }

        if (timeNs <= TimeNs)
        {
            return;
        }

        TimeNs = timeNs;
        stepper.UpdateNoise(timeNs);
        if (IsRunning)
        {
            StopIfOutdated(timeNs, frame);
        }

        if (!IsRunning)
        {
            TryToStart(timeNs, frame);
        }

        if (IsRunning)
        {
            Step(timeNs, frame);
        }

        if (!IsRunning)
        {
            publisher.Bridge(timeNs, frame);
        }
    }

    /// <summary>Ends the window at a long silence of the IMU, and takes up time again at its end.</summary>
    public void Resume(long silentSinceNs, long nowNs)
    {
        Reported?.Invoke(new Finding("imu-gap", Severity.Warning,
            Invariant($"After {Nanoseconds.ToSeconds(silentSinceNs - (_firstNs ?? silentSinceNs)):F1} s the IMU is silent for ")
            + Invariant($"{Nanoseconds.ToSeconds(nowNs - silentSinceNs):F1} s. There is no pose for that time, and the estimate ")
            + "starts again after it."));
        Stop(isTrusted: true);
        frames.ForgetBefore(long.MaxValue);
        mounting.Forget();
        TimeNs = nowNs;
    }

    /// <summary>One step of the window. While it catches up with the present, nothing is judged or published.</summary>
    private void Step(long timeNs, Frame? frame)
    {
        bool isPresent = timeNs == TimeNs;
        if (timeNs > window.Newest.TimeNs)
        {
            stepper.Advance(timeNs, frame);
        }

        Estimate solved = stepper.Solve(frame);
        if (isPresent)
        {
            StopIfWrong(timeNs, frame);
        }

        if (!IsRunning)
        {
            return;
        }

        Estimate qualified = aids.AfterSolve(solved);
        if (isPresent)
        {
            publisher.Publish(solved, qualified, frame);
        }

        if (isPresent && frame is not null && window.Newest.IsKeyframe)
        {
            KeyframeAdded?.Invoke(frame);
        }

        slider.Slide();
    }

    private void TryToStart(long nowNs, Frame? now)
    {
        bool hasInertialData = nowNs <= window.Inertial.EndNs + TickNs;
        Start? start = hasInertialData ? starter.Find(nowNs, now, publisher.LastGood) : null;
        if (start is null)
        {
            return;
        }

        // The window refines the offset as it goes, so the frames' times are settled first.
        long offsetNs = cameras.ToImuTime(0);
        if (start.Value.First is { } first)
        {
            stepper.Begin(first, frames.Recent.FirstOrDefault(frame => frame.CameraTimeNs + offsetNs == first.State.TimeNs));
        }

        stepper.Adopt();
        slider.Begin();
        restarts.Begin();
        IsRunning = true;
        CatchUp(nowNs, offsetNs, isTick: now is null);
    }

    /// <summary>Steps through the frames, or ticks, between the window's newest state and the present.</summary>
    private void CatchUp(long nowNs, long offsetNs, bool isTick)
    {
        foreach (Frame frame in frames.Recent)
        {
            long timeNs = frame.CameraTimeNs + offsetNs;
            if (timeNs > window.Newest.TimeNs && timeNs < nowNs)
            {
                Step(timeNs, frame);
            }
        }

        while (isTick && window.Newest.TimeNs + TickNs < nowNs)
        {
            Step(window.Newest.TimeNs + TickNs, null);
        }
    }

    /// <summary>A window built on a wrong calibration ends. The remembered frames let a new one take over at once.</summary>
    private void CheckMounting()
    {
        bool isSettled = IsRunning && mounting.IsConfirmed;
        MountingCorrection correction = isSettled ? MountingCorrection.None : mounting.Update(frames.Recent);
        if (correction != MountingCorrection.None)
        {
            Stop(isTrusted: true);
        }

        // The offset is reported once it has been refined.
        if (correction == MountingCorrection.Rotation)
        {
            Reported?.Invoke(CalibrationFindings.Rotation(cameras));
        }
    }

    /// <summary>Ends a sound window if a better one can be had.</summary>
    private void StopIfOutdated(long timeNs, Frame? frame)
    {
        bool hasBetterStart = aids.SeekBetterStart(timeNs);
        if (hasBetterStart)
        {
            Stop(isTrusted: true);
        }
        else if (frame is not null && restarts.NeedsRebuild)
        {
            restarts.CountRebuild();
            Stop(isTrusted: true);
        }
    }

    /// <summary>Ends a window that has diverged, or that began wrongly, as when a passing vehicle filled the view.</summary>
    private void StopIfWrong(long timeNs, Frame? frame)
    {
        if ((health.Divergence ?? aids.Divergence ?? calibration.Divergence) is { } reason)
        {
            Resets++;
            Reported?.Invoke(new Finding("diverged", Severity.Warning,
                Invariant($"After {Nanoseconds.ToSeconds(timeNs - _firstNs!.Value):F1} s {reason}. The estimate starts ")
                + "again from its last good pose."));
            Abandon(keepsFramesFromNs: long.MaxValue);
            mounting.Forget();
        }
        else if (frame is not null && restarts.IsFalseStart)
        {
            restarts.CountFalseStart();
            Abandon(frame.CameraTimeNs - KeptAfterFalseStartNs);
        }
    }

    private void Abandon(long keepsFramesFromNs)
    {
        Stop(isTrusted: false);
        calibration.Revert();
        frames.ForgetBefore(keepsFramesFromNs);
    }

    private void Stop(bool isTrusted)
    {
        if (IsRunning)
        {
            publisher.EndWindow(isTrusted);
            restarts.End();
        }

        IsRunning = false;
        starter.Rearm();
    }
}
