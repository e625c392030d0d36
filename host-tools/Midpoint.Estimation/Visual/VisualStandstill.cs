using Midpoint.Estimation.Intake;
using Midpoint.Estimation.Window;
using Midpoint.Geometry;

namespace Midpoint.Estimation.Visual;

/// <summary>
/// The zero-velocity update (ZUPT) of a rig whose image does not move. Without it a parked rig drifts, since a path that
/// wanders with the IMU's noise explains a still image too, by putting every landmark at infinity.
/// </summary>
internal sealed class VisualStandstill(SlidingWindow window, LandmarkMap map, CameraRig rig, FrameStore frames)
{
    /// <summary>The travel, in pixels of parallax, that might hide in an image that seems still.</summary>
    private const double HiddenPixels = 0.3, HiddenPixelsInHindsight = 0.04;

    /// <summary>A rig that the window believes to be faster than this, in m/s, is looking at something far away.</summary>
    private const double MostSpeed = 0.5;

    private const long LongestSpanNs = 2 * Nanoseconds.PerSecond;
    private readonly ImageFlow _flow = new(rig);
    private long? _sinceNs;

    public void Begin() => _sinceNs = null;

    /// <summary>Ties the newest state to the keyframe before it if its frame is still, and returns whether it was.</summary>
    public bool Apply(Frame? frame)
    {
        WindowState newest = window.Newest, previous = window.States[^2];
        if (frame is null || newest.Velocity.Length > MostSpeed || !IsStill(frame, previous.CameraTimeNs))
        {
            // Motion begins before it shows, so the last tie is not to be trusted.
            if (_sinceNs is not null && previous.Standstill is { } last)
            {
                window.Problem.Remove(last);
            }

            _sinceNs = null;
            return false;
        }

        newest.Standstill ??= new StandstillFactor(previous, newest);
        newest.Standstill.Join(previous, newest);
        newest.Standstill.Sigma = HiddenPixels * rig.PixelAngle / map.TypicalInverseDepth;
        window.Problem.Add(newest.Standstill);

        // With stillness both before and after it, far less can hide in an interval.
        if (previous.IsStill && previous.Standstill is { } earlier && newest.TimeNs - _sinceNs >= ImageFlow.RestNs * 2)
        {
            earlier.Sigma = HiddenPixelsInHindsight * rig.PixelAngle / map.TypicalInverseDepth;
        }

        return true;
    }

    /// <summary>
    /// Compares with the frame at which the rest began, so that slow creeping shows in the end. Since tracks drift too,
    /// that only starts the count again, unless the last half second shows motion as well.
    /// </summary>
    private bool IsStill(Frame frame, long keyframeNs)
    {
        if (_sinceNs is { } sinceNs && IsStillSince(Math.Max(sinceNs, frame.CameraTimeNs - LongestSpanNs), frame))
        {
            return true;
        }

        long fromNs = Math.Min(frame.CameraTimeNs - ImageFlow.RestNs, keyframeNs);
        bool isStill = IsStillSince(fromNs, frame);
        _sinceNs = isStill ? fromNs : _sinceNs;
        return isStill;
    }

    private bool IsStillSince(long cameraTimeNs, Frame frame)
    {
        IReadOnlyList<Frame> recent = frames.Recent;
        int first = recent.Count - 2;
        while (first > 0 && recent[first].CameraTimeNs > cameraTimeNs)
        {
            first--;
        }

        return first >= 0 && recent[first + 1] != frame && _flow.IsStill(recent[first], recent[first + 1], frame);
    }
}
