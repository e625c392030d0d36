using Midpoint.Estimation.Intake;
using Midpoint.Estimation.Visual;
using Midpoint.Estimation.Window;
using Midpoint.Geometry;
using Midpoint.Optimization;
using Midpoint.Sensors;

namespace Midpoint.Estimation.Initialization;

/// <summary>All calibration of the IMU and the cameras that a window estimates, and what must follow it as it changes.</summary>
internal sealed class SelfCalibration(SlidingWindow window, ImuGains gains, CameraRig cameras, LandmarkMap map, FrameStore frames)
{
    private const long CheckpointIntervalNs = 8 * Nanoseconds.PerSecond, GradingIntervalNs = 240_000_000;

    /// <summary>Three times what an MPU6050's data sheet allows.</summary>
    private const double MostCrossAxis = 0.06;

    /// <summary>In radians.</summary>
    private const double FarShift = 0.08;

    private readonly CalibrationBlock[] _blocks =
        [.. cameras.Blocks, .. gains.Calibration.IsEstimated ? new[] { gains.Calibration } : []];

    private long _checkpointNs, _nextGradingNs;

    public IEnumerable<LearntParameter> Learnt => cameras.Learnt.Concat(gains.Learnt);

    /// <summary>
    /// Whether a lens has changed so much since the window began that what it has marginalised is badly linearised.
    /// </summary>
    public bool HasMovedFar =>
        Array.Exists(cameras.Lenses, static lens => lens.ShiftFrom(lens.Intrinsics.Fallback) * lens.Model.PixelAngle > FarShift);

    /// <summary>Why the window must start again, if it has had to take a calibration that no sensor has.</summary>
    public string? Divergence => gains.CrossAxisChange > MostCrossAxis
        ? FormattableString.Invariant($"the IMU's cross-axis terms reached {gains.CrossAxisChange:0 %}")
        : null;

    /// <summary>Whether it is time for <see cref="Regrade"/>.</summary>
    public bool IsDue => window.Newest.TimeNs >= _nextGradingNs;

    /// <summary>Joins a window that has just begun, with priors around the present values.</summary>
    public void Join()
    {
        _checkpointNs = _nextGradingNs = window.Newest.TimeNs;
        foreach (CalibrationBlock block in _blocks)
        {
            block.Join(window.Problem);
        }
    }

    public void Hold(bool isHeld)
    {
        foreach (CalibrationBlock block in _blocks)
        {
            block.Hold(isHeld);
        }
    }

    public void FreeLenses() => Array.ForEach(cameras.Lenses, static lens => lens.Intrinsics.Hold(false));

    /// <summary>Takes back what the last window did to the calibration.</summary>
    public void Revert()
    {
        Array.ForEach(_blocks, static block => block.Revert());
        Apply();
    }

    /// <summary>
    /// After a solve: reads the uncertainties, and changes the one prior that the data speak most against. One fault looks a little
    /// like all others, so the rest wait until the window has been solved with it.
    /// </summary>
    /// <returns>Whether a prior has changed, so that the window should be solved again.</returns>
    public bool Regrade()
    {
        Posterior posterior = window.Problem.Posterior;
        (CalibrationBlock best, double most) = (gains.Calibration, gains.Assess(posterior, window.Newest));
        foreach (CalibrationBlock block in cameras.Blocks)
        {
            double gain = block.Assess(posterior);
            (best, most) = gain > most ? (block, gain) : (best, most);
        }

        if (most > 0)
        {
            best.Regrade();
        }

        _nextGradingNs = window.Newest.TimeNs + (most > 0 ? 0 : GradingIntervalNs);
        return most > 0;
    }

    /// <summary>The window holds the pose well. Now and then, that proves what it had learnt a while before.</summary>
    public void Confirm()
    {
        if (window.Newest.TimeNs - _checkpointNs >= CheckpointIntervalNs)
        {
            _checkpointNs = window.Newest.TimeNs;
            Array.ForEach(_blocks, static block => block.Checkpoint());
        }
    }

    /// <summary>After a solve: has the IMU's readings and the cameras' pixels taken by the present calibration.</summary>
    public void Apply()
    {
        window.Inertial.Gain = gains.Value;
        if (!Array.Exists(cameras.Lenses, static lens => lens.IsStale))
        {
            return;
        }

        for (int camera = 0; camera < cameras.Count; camera++)
        {
            cameras.Lenses[camera].Renew();
            frames.ChangeLens(camera, cameras.Lenses[camera].Model);
        }

        map.Reobserve();
    }
}
