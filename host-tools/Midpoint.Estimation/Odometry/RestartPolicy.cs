using Midpoint.Estimation.Initialization;
using Midpoint.Estimation.Visual;
using Midpoint.Geometry;

namespace Midpoint.Estimation.Odometry;

/// <summary>Says when a young window, though it has not diverged, is better made again. Each reason has a budget.</summary>
internal sealed class RestartPolicy(
    SlidingWindow window, WindowSlider slider, CameraRig cameras, SelfCalibration calibration, double accelerometerBiasSigma)
{
    /// <summary>An accelerometer bias of this many of its prior's standard deviations means that the start was wrong.</summary>
    private const double FalseStartSigmas = 6;

    /// <summary>An IMU may really be as biased as it seems, so a start is called false only so often.</summary>
    private const int MostFalseStarts = 2, MostRebuilds = 6;

    private const long MostShiftNs = 15_000_000, YouthNs = 3 * Nanoseconds.PerSecond;

    /// <summary>A window that has lasted this long was a good one, and the budgets are filled again.</summary>
    private const long ProvenNs = 10 * Nanoseconds.PerSecond;

    private long _beganNs;
    private int _falseStarts, _rebuilds;

    /// <summary>Whether a window that has put nothing into its prior yet can only explain its frames by an absurd bias.</summary>
    public bool IsFalseStart => _falseStarts < MostFalseStarts && slider.IsFilling
        && window.Newest.Bias.Accelerometer.Length > FalseStartSigmas * accelerometerBiasSigma;

    /// <summary>
    /// Whether the time offset has moved too far for states to be carried along linearly, or a lens too far for the prior, while
    /// the start of the motion is still among the remembered frames.
    /// </summary>
    public bool NeedsRebuild
    {
        get
        {
            bool isYoung = false, isShifted = false;
            for (int i = 0; i < window.States.Count; i++)
            {
                WindowState state = window.States[i];
                isYoung |= (state.IsStill || state.Serial == 0) && window.Newest.TimeNs - state.TimeNs < YouthNs;
                isShifted |= !state.IsStill && Math.Abs(cameras.ToImuTime(state.CameraTimeNs) - state.TimeNs) > MostShiftNs;
            }

            return _rebuilds < MostRebuilds && isYoung && (isShifted || (!slider.IsFilling && calibration.HasMovedFar));
        }
    }

    public void Begin() => _beganNs = window.Newest.TimeNs;

    /// <summary>The window ends, for whatever reason.</summary>
    public void End()
    {
        if (window.Newest.TimeNs - _beganNs >= ProvenNs)
        {
            (_falseStarts, _rebuilds) = (0, 0);
        }
    }

    public void CountFalseStart() => _falseStarts++;

    public void CountRebuild() => _rebuilds++;
}
