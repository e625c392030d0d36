using Midpoint.Geometry;
using Midpoint.Sensors;
using static System.FormattableString;

namespace Midpoint.Estimation;

/// <summary>Takes frames and ticks in order, and sees to it that there is a window: it starts one, steps it, and replaces it.</summary>
internal sealed class Supervisor
{
    private readonly WindowStepper _stepper;
    private readonly FrameStore _frames;
    private readonly Starter _starter;
    private Estimate? _lastGood;
    private BodyState? _carried;
    private long? _firstNs;

    public Supervisor(WindowStepper stepper, FrameStore frames, EstimatorOptions options)
    {
        (_stepper, _frames, _starter) = (stepper, frames, new Starter(stepper, frames, options));
        stepper.Smoother.Refined += (causal, refined) => Smoothed?.Invoke(Publish(causal, refined));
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

    /// <summary>An estimate with other values.</summary>
    public static Estimate Publish(in Estimate like, in BodyState state) =>
        like with { TimeNs = state.TimeNs, WorldFromBody = state.WorldFromBody, Velocity = state.Velocity, Bias = state.Bias };

    /// <param name="frame">The last of the recent frames, or null for a tick.</param>
    public void Process(long timeNs, Frame? frame)
    {
        _firstNs ??= timeNs;
        if (frame is not null && !(IsRunning && _starter.Mounting.IsConfirmed) && _starter.Mounting.Update(_frames.Recent, out Finding? finding))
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
        if (IsRunning && _stepper.Aids.HasBetterStart(timeNs))
        {
            Stop(isTrusted: true);
        }

        if (IsRunning)
        {
            _stepper.Advance(timeNs, frame);
        }
        else if (timeNs > _stepper.Window.Inertial.EndNs + Estimator.TickNs || !(IsRunning = _starter.TryStart(timeNs, frame, _lastGood)))
        {
            Hold(timeNs, frame);
            return;
        }

        Step(frame);
    }

    /// <summary>Ends the window, and gives the last refinement of what it held.</summary>
    public void Stop(bool isTrusted)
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
        Estimate local = _stepper.Solve(frame);
        if ((_stepper.Health.Divergence ?? _stepper.Aids.Divergence) is { } reason)
        {
            Resets++;
            Reported?.Invoke(new Finding("diverged", Severity.Warning, Invariant(
                $"After {Nanoseconds.ToSeconds(local.TimeNs - _firstNs!.Value):F1} s {reason}. The estimate starts again from its last good pose; run `midpoint check` on the recording to look for a cause.")));
            Stop(isTrusted: false);
            _stepper.Cameras.Revert();
            _frames.ForgetBefore(long.MaxValue);
            Hold(local.TimeNs, frame);
            return;
        }

        _lastGood = local.Health == Health.Tracking || _lastGood is null ? local : _lastGood;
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

    /// <summary>Carries the last good estimate on by the IMU for a few seconds, unless the IMU is what went wrong.</summary>
    private BodyState Carry(in Estimate last, long timeNs)
    {
        const double LongestCarry = 3, MostSpeedChange = 5;
        SlidingWindow window = _stepper.Window;
        BodyState start = _carried?.TimeNs >= last.TimeNs ? _carried.Value : new BodyState(last.TimeNs, last.WorldFromBody, last.Velocity, last.Bias);
        bool isFresh = Nanoseconds.ToSeconds(timeNs - last.TimeNs) < LongestCarry;
        BodyState to = isFresh ? start.Propagate(window.Inertial, timeNs, window.Gravity) : start;
        bool isSound = isFresh && (to.Velocity - last.Velocity).Length < MostSpeedChange;
        return (_carried = isSound ? to : start with { TimeNs = timeNs, Velocity = default }).Value;
    }

    /// <summary>Between two windows, the last good pose is carried on and marked as lost.</summary>
    private void Hold(long timeNs, Frame? frame)
    {
        if (_lastGood is not { } last)
        {
            return;
        }

        // The rig may have gone anywhere: a metre and a tenth of a radian for each second say so.
        double squared = Math.Pow(Nanoseconds.ToSeconds(timeNs - last.TimeNs), 2);
        PoseCovariance covariance = last.Covariance with
        {
            Position = last.Covariance.Position + Matrix3D.Identity * squared,
            Attitude = last.Covariance.Attitude + Matrix3D.Identity * Math.Min(0.01 * squared, 1),
        };
        BodyState held = Carry(last, timeNs);
        frame?.Published = last with { WorldFromBody = held.WorldFromBody, Covariance = covariance };
        Latest = Publish(last with { Covariance = covariance, Health = Health.Lost }, held);
        Estimated?.Invoke(Latest);
        Smoothed?.Invoke(Latest);
    }
}
