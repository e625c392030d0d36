using Midpoint.Estimation.Intake;
using Midpoint.Estimation.Window;
using Midpoint.Geometry;
using static System.FormattableString;

namespace Midpoint.Estimation.Initialization;

/// <summary>Finds a start in the first way that the data allow: at rest, from the aiding sensors, or in motion.</summary>
internal sealed class Starter(
    FrameStore frames, MountingMonitor mounting, RestInitializer rest, AidedInitializer aided, MotionInitializer motion,
    WorldFrame world, bool hasCamera)
{
    /// <summary>The time between attempts in motion. It doubles once they have failed for a while.</summary>
    private const long RetryNs = 390_000_000, SlowRetryAfterNs = 4 * Nanoseconds.PerSecond;

    /// <summary>The limits on a start in motion have doubled after this many seconds of failed attempts.</summary>
    private const double RelaxationTime = 2, MostRelaxation = 3;

    private long _nextAttemptNs = long.MinValue;
    private long? _firstAttemptNs;

    /// <summary>What is missing, as measured against needed.</summary>
    public string Lack { get; private set; } = "No frame has come within the time of the IMU's data.";

    /// <summary>Makes all remembered frames candidates again.</summary>
    public void Rearm()
    {
        rest.Rearm();
        (_nextAttemptNs, _firstAttemptNs) = (long.MinValue, null);
    }

    /// <param name="frame">The last of the recent frames, or null at a tick without one.</param>
    /// <param name="anchor">The last good estimate of an earlier window, if there was one.</param>
    public Start? Find(long nowNs, Frame? frame, Estimate? anchor)
    {
        if (frame is not null && !mounting.HasRotation)
        {
            double spread = mounting.Fit?.Spread.Y ?? 0;
            Lack =
                "The camera's rotation on the body is still to be found. Its turn rate about a second axis varies "
                + Invariant($"by {spread:F2} rad/s, and about 0.1 is needed. Turn the rig about two axes.");
            return null;
        }

        StartState? first = (frame is null ? null : rest.Find(frames.Recent)) ?? FromAids(nowNs, anchor);
        return first is not null ? new Start(first) : frame is null ? null : InMotion(nowNs);
    }

    private StartState? FromAids(long nowNs, Estimate? anchor)
    {
        StartState? start = aided.Find(nowNs);
        Lack = start is null && !hasCamera ? aided.Lack : Lack;
        return start is { IsAbsolute: false } relative
            ? world.Place(relative, aided.Rewind(anchor, relative.State.TimeNs))
            : start;
    }

    private Start? InMotion(long nowNs)
    {
        if (nowNs < _nextAttemptNs)
        {
            return null;
        }

        // A wrong lens makes the camera disagree with the gyroscope too, and a start learns that. But it must then fit well.
        string? disagreement = !mounting.Disagrees || mounting.Fit is not { } fit ? null
            : Invariant($"The camera and the gyroscope differ by {fit.Misfit:F2} rad/s, in turns that vary by ")
                + Invariant($"{fit.Spread.X:F2} rad/s. Turn the rig about all axes, and check the gyroscope's unit and axes, ")
                + "the camera's T_BS and the clocks.";
        if (mounting.SuspectsOffset)
        {
            Lack = disagreement ?? Lack;
            return null;
        }

        double failingFor = Nanoseconds.ToSeconds(nowNs - (_firstAttemptNs ?? nowNs));
        double relaxation = Math.Min(1 + failingFor / RelaxationTime, MostRelaxation);
        Shortfall? shortfall = motion.Solve(frames.Recent, mounting.Fit?.Bias ?? default, relaxation, disagreement is not null);
        if (shortfall is null)
        {
            return new Start(First: null);
        }

        Lack = disagreement ?? shortfall.Lack;
        if (shortfall.WasCostly)
        {
            _firstAttemptNs ??= nowNs;
            _nextAttemptNs = nowNs + RetryNs + (nowNs - _firstAttemptNs.Value > SlowRetryAfterNs ? RetryNs : 0);
        }

        return null;
    }
}
