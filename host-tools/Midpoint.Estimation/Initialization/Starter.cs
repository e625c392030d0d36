using Midpoint.Geometry;
using static System.FormattableString;

namespace Midpoint.Estimation;

/// <summary>Starts a window in the first way that the data allow: at rest, from the aiding sensors, or in motion.</summary>
internal sealed class Starter(WindowStepper stepper, FrameStore frames, EstimatorOptions options)
{
    private const long RetryNs = 390_000_000;

    /// <summary>
    /// After this many seconds of failed attempts, twice the scale error is accepted; never more than three times.
    /// </summary>
    private const double Impatience = 2;

    private readonly RestDetector _rest = new(stepper.Window.Inertial, stepper.Cameras, options.Gravity);
    private readonly MotionInitializer _motion = new(stepper.Window, stepper.Map, stepper.Cameras, options);
    private long _restSearchedNs = long.MinValue, _nextAttemptNs = long.MinValue;
    private long? _firstAttemptNs;

    public MountingMonitor Mounting { get; } = new(stepper.Window.Inertial, stepper.Cameras, options);

    /// <summary>What is missing, as measured against needed.</summary>
    public string Lack { get; private set; } = "No frame has come within the time of the IMU's data.";

    /// <summary>Makes all remembered frames candidates again.</summary>
    public void Rearm() => (_restSearchedNs, _nextAttemptNs, _firstAttemptNs) = (long.MinValue, long.MinValue, null);

    /// <summary>On success the window's newest state is at <paramref name="nowNs"/>, ready to be solved.</summary>
    /// <param name="frame">The last of the recent frames, or null at a tick without one.</param>
    /// <param name="anchor">The last good estimate of an earlier window, if there was one.</param>
    public bool TryStart(long nowNs, Frame? frame, Estimate? anchor)
    {
        if (frame is not null && !Mounting.HasRotation)
        {
            double spread = Mounting.Fit?.Spread.Y ?? 0;
            Lack =
                "The camera's rotation on the body is still to be found. Its turn rate about a second axis varies "
                + Invariant($"by {spread:F2} rad/s, and about 0.1 is needed. Turn the rig about two axes.");
            return false;
        }

        if (frame is not null && TryRest(nowNs))
        {
            return true;
        }

        if (stepper.Aids.TryStart(nowNs, out StartState start))
        {
            CatchUp(anchor is { } last && !start.IsAbsolute ? start.TiedTo(last) : start, nowNs, frame);
            return true;
        }

        Lack = stepper.Cameras.Count == 0 ? stepper.Aids.Lack : Lack;
        return frame is not null && TryMotion(nowNs);
    }

    private bool TryRest(long nowNs)
    {
        IReadOnlyList<Frame> recent = frames.Recent;
        for (int i = 0; i < recent.Count && recent[^1].CameraTimeNs - recent[i].CameraTimeNs >= RestDetector.SpanNs; i++)
        {
            if (recent[i].CameraTimeNs > _restSearchedNs
                && stepper.Cameras.ToImuTime(recent[i].CameraTimeNs) >= stepper.Window.Inertial.StartNs)
            {
                _restSearchedNs = recent[i].CameraTimeNs;
                if (_rest.TryStart(recent, i, out StartState start))
                {
                    CatchUp(recent[i].Published is { } anchor ? start.TiedTo(anchor) : start, nowNs, recent[^1]);
                    return true;
                }
            }
        }

        return false;
    }

    private bool TryMotion(long nowNs)
    {
        if (nowNs < _nextAttemptNs)
        {
            return false;
        }

        if (Mounting.Disagrees && Mounting.Fit is { } fit)
        {
            Lack =
                Invariant($"The camera and the gyroscope differ by {fit.Misfit:F2} rad/s, in turns that vary by ")
                + Invariant($"{fit.Spread.X:F2} rad/s. Turn the rig about all axes, and check the gyroscope's unit and axes, ")
                + "the camera's T_BS and the clocks.";
            return false;
        }

        double patience = Math.Min(1 + Nanoseconds.ToSeconds(nowNs - (_firstAttemptNs ?? nowNs)) / Impatience, 3);
        if (_motion.TryStart(frames.Recent, Mounting.Fit?.Bias ?? default, patience))
        {
            stepper.Adopt();
            return true;
        }

        Lack = _motion.Lack;
        if (_motion.WasCostly)
        {
            _firstAttemptNs ??= nowNs;
            _nextAttemptNs = nowNs + RetryNs + (nowNs - _firstAttemptNs.Value > 4 * Nanoseconds.PerSecond ? RetryNs : 0);
        }

        return false;
    }

    /// <summary>Begins at an earlier time and steps through the frames, or ticks, since then.</summary>
    private void CatchUp(in StartState start, long nowNs, Frame? now)
    {
        // The window refines the offset as it goes, so the frames' times are settled first.
        long startNs = start.State.TimeNs, offsetNs = stepper.Cameras.ToImuTime(0);
        Frame? first = frames.Recent.FirstOrDefault(frame => frame.CameraTimeNs + offsetNs == startNs);
        stepper.Begin(start, first);
        foreach (Frame frame in frames.Recent.Where(frame =>
            frame.CameraTimeNs + offsetNs > startNs && frame.CameraTimeNs + offsetNs < nowNs))
        {
            Step(frame.CameraTimeNs + offsetNs, frame);
        }

        while (now is null && stepper.Window.Newest.TimeNs + Scheduler.TickNs < nowNs)
        {
            Step(stepper.Window.Newest.TimeNs + Scheduler.TickNs, null);
        }

        if (nowNs > startNs)
        {
            stepper.Advance(nowNs, now);
        }
    }

    private void Step(long timeNs, Frame? frame)
    {
        stepper.Advance(timeNs, frame);
        Estimate estimate = stepper.Solve(frame);
        stepper.Aids.AfterSolve(estimate);
        stepper.Slide();
    }
}
