using Midpoint.Geometry;
using Midpoint.Sensors;
using static System.FormattableString;

namespace Midpoint.Estimation;

/// <summary>
/// Takes frames and ticks in order, and sees to it that there is a window: it starts one, steps it, and replaces it.
/// </summary>
internal sealed class Supervisor
{
    /// <summary>A start is made again this often at most: an IMU may really be as biased as it seems.</summary>
    private const int MostFalseStarts = 2;

    /// <summary>A young window is built again for a better time offset this often at most.</summary>
    private const int MostRebuilds = 6;

    private readonly WindowStepper _stepper;
    private readonly FrameStore _frames;
    private readonly Starter _starter;
    private readonly GapFiller _gaps;
    private Estimate? _lastGood;
    private int _falseStarts, _rebuilds;
    private double _yawVariance;
    private long? _firstNs;

    public Supervisor(WindowStepper stepper, FrameStore frames, EstimatorOptions options)
    {
        (_stepper, _frames, _starter) = (stepper, frames, new Starter(stepper, frames, options));
        _gaps = new GapFiller(stepper.Window);
        stepper.Smoother.Refined += (causal, refined) => Smoothed?.Invoke(refined.Into(causal));
    }

    public event Action<Estimate>? Estimated, Smoothed;

    public event Action<Frame>? KeyframeAdded;

    public event Action<Finding>? Reported;

    public bool IsRunning { get; private set; }

    public int Resets { get; private set; }

    public string Lack => _starter.Lack;

    /// <summary>The time of the last frame or tick.</summary>
    public long? TimeNs { get; private set; }

    /// <summary>The last estimate that was published.</summary>
    public Estimate Latest { get; private set; }

    /// <param name="frame">The last of the recent frames, or null for a tick.</param>
    public void Process(long timeNs, Frame? frame)
    {
        _firstNs ??= timeNs;
        if (frame is not null && !(IsRunning && _starter.Mounting.IsConfirmed)
            && _starter.Mounting.Update(_frames.Recent, out Finding? finding))
        {
            // The window was built on a wrong calibration. The remembered frames let a new one take over at once.
            Stop(isTrusted: true);
            timeNs = _stepper.Cameras.ToImuTime(frame.CameraTimeNs);
            if (finding is not null)
            {
                Reported?.Invoke(finding);
            }
        }

        if (timeNs <= TimeNs)
        {
            return;
        }

        TimeNs = timeNs;
        _stepper.Listen(timeNs);
        if (IsRunning
            && (_stepper.Aids.HasBetterStart(timeNs) || (frame is not null && _stepper.IsMisplaced && _rebuilds++ < MostRebuilds)))
        {
            Stop(isTrusted: true);
        }

        if (IsRunning)
        {
            _stepper.Advance(timeNs, frame);
        }
        else if (timeNs > _stepper.Window.Inertial.EndNs + Scheduler.TickNs
            || !(IsRunning = _starter.TryStart(timeNs, frame, _lastGood)))
        {
            Hold(timeNs, frame);
            return;
        }

        Step(frame);
    }

    /// <summary>Ends the window, and gives the last refinement of what it held.</summary>
    private void Stop(bool isTrusted)
    {
        if (IsRunning && isTrusted)
        {
            _stepper.Smoother.ReleaseAll();
        }

        while (_stepper.Smoother.TryTake(out Estimate estimate))
        {
            Smoothed?.Invoke(estimate);
        }

        IsRunning = false;
        _starter.Rearm();
    }

    private void Step(Frame? frame)
    {
        Estimate local = KeepYawVariance(_stepper.Solve(frame));
        if ((_stepper.Health.Divergence ?? _stepper.Aids.Divergence) is { } reason)
        {
            Resets++;
            Reported?.Invoke(new Finding("diverged", Severity.Warning,
                Invariant($"After {Nanoseconds.ToSeconds(local.TimeNs - _firstNs!.Value):F1} s {reason}. The estimate starts ")
                + "again from its last good pose; run `midpoint check` on the recording to look for a cause."));
            Stop(isTrusted: false);
            _stepper.Cameras.Revert();
            _frames.ForgetBefore(long.MaxValue);
            _starter.Mounting.Forget();
            Hold(local.TimeNs, frame);
            return;
        }

        if (frame is not null && _falseStarts < MostFalseStarts && _stepper.IsFalseStart)
        {
            // The oldest frames are the likely cause, as when a passing vehicle filled the view.
            _falseStarts++;
            Stop(isTrusted: false);
            _stepper.Cameras.Revert();
            _frames.ForgetBefore(frame.CameraTimeNs - Nanoseconds.PerSecond / 2);
            Hold(local.TimeNs, frame);
            return;
        }

        _lastGood = local.Health is Health.Tracking or Health.Initialising || _lastGood is null ? local : _lastGood;
        Latest = _stepper.Aids.AfterSolve(local);
        _stepper.Smoother.Add(Latest);
        Estimated?.Invoke(Latest);
        if (frame is not null)
        {
            frame.Published = local;
            if (_stepper.Window.Newest.IsKeyframe)
            {
                KeyframeAdded?.Invoke(frame);
            }
        }

        _stepper.Slide();
    }

    /// <summary>
    /// Yaw's variance dips a little whenever the gyroscope's bias becomes better known. Unless something can measure yaw,
    /// it is published at the most that it has been.
    /// </summary>
    private Estimate KeepYawVariance(in Estimate estimate)
    {
        Matrix3D attitude = estimate.Covariance.Attitude;
        _yawVariance = _stepper.CanMeasureYaw || attitude.Row2.Z > _yawVariance ? attitude.Row2.Z : _yawVariance;
        attitude = attitude with { Row2 = attitude.Row2 with { Z = _yawVariance } };
        return estimate with { Covariance = estimate.Covariance with { Attitude = attitude } };
    }

    private void Hold(long timeNs, Frame? frame)
    {
        if (_lastGood is { } last)
        {
            Latest = _gaps.At(timeNs, last);
            frame?.Published = Latest;
            Estimated?.Invoke(Latest);
            Smoothed?.Invoke(Latest);
        }
    }
}
