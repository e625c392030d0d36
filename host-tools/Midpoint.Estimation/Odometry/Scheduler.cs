using Midpoint.Estimation.Initialization;
using Midpoint.Estimation.Intake;
using Midpoint.Estimation.Screening;
using Midpoint.Estimation.Visual;
using Midpoint.Geometry.Inertial;

namespace Midpoint.Estimation.Odometry;

/// <summary>Decides which state comes next: a frame that the IMU has reached, or a tick where a frame is overdue.</summary>
internal sealed class Scheduler(
    SlidingWindow window, FrameStore frames, FrameScreen screen, CameraRig cameras, AidingStage aids, Supervisor supervisor)
{
    private const long TickNs = Supervisor.TickNs;

    /// <summary>The next frame, once it has been screened and has its time.</summary>
    private Frame? _screened;

    private InertialHistory Inertial => window.Inertial;

    /// <summary>Processes all that is ready.</summary>
    /// <param name="clockNs">The latest stamp of any measurement.</param>
    /// <param name="isLast">Whether no more will come, so that nothing is worth waiting for.</param>
    public void Drain(long clockNs, bool isLast)
    {
        while (!Inertial.IsEmpty)
        {
            if (IsReadyToScreen(clockNs, isLast))
            {
                Screen(frames.Next!);
            }
            else if (DueTick(clockNs, isLast) is long tickNs)
            {
                supervisor.Process(tickNs, null);
            }
            else if (DueFrame(isLast) is long frameNs)
            {
                Frame frame = frames.Take();
                _screened = null;
                if (frameNs >= Inertial.StartNs)
                {
                    supervisor.Process(frameNs, frame);
                }
            }
            else
            {
                return;
            }

            long neededNs = (supervisor.TimeNs ?? Inertial.StartNs) - Math.Max(MountingMonitor.MemoryNs, aids.MemoryNs);
            Inertial.DropBefore(supervisor.IsRunning ? Math.Min(neededNs, window.States[0].TimeNs) : neededNs);
        }
    }

    /// <summary>The IMU is back after a silence too long to bridge. Nothing is scheduled within it, whatever its length.</summary>
    public void SkipSilence(long sinceNs)
    {
        Inertial.DropBefore(Inertial.EndNs);
        supervisor.Resume(sinceNs, Inertial.EndNs);
    }

    private void Screen(Frame frame)
    {
        _screened = screen.Admit(frame, supervisor.IsRunning) ? frame : null;
        if (_screened is null)
        {
            frames.Discard();
        }
    }

    private long? DueTick(long clockNs, bool isLast)
    {
        long lastNs = supervisor.TimeNs ?? Inertial.StartNs;
        long tickNs = Math.Min(lastNs + TickNs, aids.NextRareFix(lastNs));
        bool isDue = tickNs <= Inertial.EndNs && (cameras.Count == 0 ? isLast || tickNs < clockNs : IsInOutage(tickNs, clockNs));
        return isDue ? tickNs : null;
    }

    /// <summary>A tick waits two frames' time for one that may be on its way, and never lands just before one.</summary>
    private bool IsInOutage(long tickNs, long clockNs)
    {
        long graceNs = Math.Max(2 * frames.PeriodNs, TickNs / 2);
        if (frames.Next is not { } next)
        {
            return tickNs + graceNs < Math.Min(cameras.ToImuTime(clockNs + screen.ShiftNs), clockNs);
        }

        bool hasBegun = frames.Recent.Count == 0 || tickNs > cameras.ToImuTime(frames.Recent[^1].CameraTimeNs) + TickNs * 3 / 2;
        return tickNs + (hasBegun ? TickNs / 10 : graceNs) < TimeOf(next);
    }

    /// <summary>In the IMU's clock. Until the frame is screened it goes by the stamp.</summary>
    private long TimeOf(Frame frame) =>
        cameras.ToImuTime(frame == _screened ? frame.CameraTimeNs : frame.StampNs + frame.LeapNs + screen.ShiftNs);

    private bool HasReached(long timeNs, bool isLast) => timeNs <= Inertial.EndNs + (isLast ? TickNs : 0);

    /// <summary>Whether the next frame is complete, and the IMU has reached the latest time that it may have.</summary>
    private bool IsReadyToScreen(long clockNs, bool isLast) => frames.Next is { } frame && frame != _screened
        && (isLast || frames.IsClosed(frame, clockNs - Math.Max(screen.ShiftNs + frame.LeapNs, 0)))
        && HasReached(TimeOf(frame) + (isLast ? 0 : frame.Skipped * frames.PeriodNs), isLast);

    /// <summary>The next frame's time, once it is screened and the IMU has reached it and its last row.</summary>
    private long? DueFrame(bool isLast) =>
        frames.Next is { } frame && frame == _screened && HasReached(TimeOf(frame) + cameras.ReadoutReachNs, isLast)
            ? TimeOf(frame)
            : null;
}
