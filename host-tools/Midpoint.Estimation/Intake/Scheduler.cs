using Midpoint.Geometry.Inertial;

namespace Midpoint.Estimation;

/// <summary>Decides which state comes next: a frame that the IMU has reached, or a tick where a frame is overdue.</summary>
internal sealed class Scheduler(WindowStepper stepper, Supervisor supervisor)
{
    /// <summary>The time between states where no frame gives one.</summary>
    public const long TickNs = 100_000_000;

    private InertialHistory Inertial => stepper.Window.Inertial;

    private FrameStore Frames => stepper.Frames;

    /// <summary>Processes all that is ready.</summary>
    /// <param name="clockNs">The latest stamp of any measurement.</param>
    /// <param name="isLast">Whether no more will come, so that nothing is worth waiting for.</param>
    public void Drain(long clockNs, bool isLast)
    {
        while (!Inertial.IsEmpty && (TryTick(clockNs, isLast) || TryFrame(clockNs, isLast)))
        {
            long neededNs = (supervisor.TimeNs ?? Inertial.StartNs) - Math.Max(MountingMonitor.MemoryNs, stepper.Aids.MemoryNs);
            Inertial.DropBefore(supervisor.IsRunning ? Math.Min(neededNs, stepper.Window.States[0].TimeNs) : neededNs);
        }
    }

    private bool TryTick(long clockNs, bool isLast)
    {
        long lastNs = supervisor.TimeNs ?? Inertial.StartNs;
        long tickNs = Math.Min(lastNs + TickNs, stepper.Aids.NextRareFix(lastNs));
        bool isDue = tickNs <= Inertial.EndNs
            && (stepper.Cameras.Count == 0 ? isLast || tickNs < clockNs : IsInOutage(tickNs, clockNs));
        if (isDue)
        {
            supervisor.Process(tickNs, null);
        }

        return isDue;
    }

    /// <summary>A tick waits two frames' time for one that may be on its way, and never lands just before one.</summary>
    private bool IsInOutage(long tickNs, long clockNs)
    {
        CameraRig cameras = stepper.Cameras;
        long graceNs = Math.Max(2 * Frames.PeriodNs, TickNs / 2);
        if (Frames.Next is not { } next)
        {
            return tickNs + graceNs < Math.Min(cameras.ToImuTime(clockNs), clockNs);
        }

        bool hasBegun = Frames.Recent.Count == 0 || tickNs > cameras.ToImuTime(Frames.Recent[^1].CameraTimeNs) + TickNs * 3 / 2;
        return tickNs + (hasBegun ? TickNs / 10 : graceNs) < cameras.ToImuTime(next.CameraTimeNs);
    }

    private bool TryFrame(long clockNs, bool isLast)
    {
        if (Frames.Next is not { } frame)
        {
            return false;
        }

        long timeNs = stepper.Cameras.ToImuTime(frame.CameraTimeNs);
        if (isLast ? timeNs > Inertial.EndNs + TickNs : timeNs > Inertial.EndNs || !FrameStore.IsClosed(frame, clockNs))
        {
            return false;
        }

        Frames.Take();
        if (timeNs >= Inertial.StartNs)
        {
            supervisor.Process(timeNs, frame);
        }

        return true;
    }
}
