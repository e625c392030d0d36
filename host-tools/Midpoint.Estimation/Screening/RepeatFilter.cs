using Midpoint.Estimation.Intake;
using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Estimation.Screening;

/// <summary>
/// Finds frames that repeat the one before, as when a capture program keeps up a rate that the camera does not reach, or the
/// camera has frozen. A camera without noise gives the same frames at rest, so a repeat is kept while all else says rest.
/// </summary>
internal sealed class RepeatFilter(SlidingWindow window)
{
    private const int MostPoints = 16, LeastPoints = 5;

    /// <summary>In pixels a frame. After more flow than this the rig is not at rest.</summary>
    private const double RestFlow = 0.25;

    /// <summary>A repeat that was compressed again moves by less than this, and by less than this share of the last flow.</summary>
    private const double RecodedFlow = 0.15, RecodedShare = 0.03;

    /// <summary>The IMU is steady while its means over this span change by less than so many rad/s and m/s².</summary>
    private const long SpanNs = Nanoseconds.PerSecond / 4;

    private const double MostRate = 0.02, MostForce = 0.15;

    /// <summary>A rig has stopped once its IMU has been steady for this long and it is slower than this, in m/s.</summary>
    private const long StopNs = Nanoseconds.PerSecond / 2;

    private const double MostSpeed = 0.05;

    private const int RepeatsToReport = 10, LeastRepeatsAtEnd = 3;

    private (Vector3D Rate, Vector3D Force)? _reference;
    private long _steadySinceNs, _frames, _repeats;
    private double? _lastFlow;
    private bool _isMoving, _hasReported;

    /// <param name="last">The first camera's last frame that was kept.</param>
    /// <param name="timeNs">About when the frame was taken, in the IMU's clock.</param>
    public bool IsRepeat(Frame? last, Frame frame, long timeNs, bool hasWindow)
    {
        _frames++;
        var (flow, most) = last is null ? default : Flow(last, frame);
        bool isSame = most == 0 || (flow < RecodedFlow && flow < RecodedShare * _lastFlow);
        if (!isSame)
        {
            (_lastFlow, _isMoving, _steadySinceNs, _reference) = (flow, flow > RestFlow, timeNs, null);
            return false;
        }

        WatchImu(timeNs, hasWindow);
        _repeats += _isMoving ? 1 : 0;

        // The first image says nothing of the motion, so its repeats wait for the IMU's word.
        return _isMoving || (_lastFlow is null && _reference is null);
    }

    /// <summary>The finding, once: when the repeats are many, or at the end.</summary>
    public Finding? Report(bool isLast)
    {
        bool isDue = !_hasReported && _repeats >= (isLast ? LeastRepeatsAtEnd : RepeatsToReport);
        _hasReported |= isDue;
        return !isDue ? null : new Finding("frames-repeated", Severity.Warning,
            $"{_repeats} of the first {_frames} frames repeated the one before, though the rig was not at rest. Repeats are left "
            + "out. Ask for a rate that the camera reaches, or give ffmpeg -fps_mode passthrough; if the picture froze, check the "
            + "camera's cable.");
    }

    /// <summary>In pixels: the upper quartile of some tracks' flow, and the largest. Null if the frames share too few.</summary>
    private static (double? Usual, double? Most) Flow(Frame last, Frame frame)
    {
        Span<double> squares = stackalloc double[MostPoints];
        ReadOnlySpan<Sighting> sightings = last[0];
        int count = 0;
        for (int i = 0; i < sightings.Length; i += 1 + sightings.Length / MostPoints)
        {
            TrackPoint from = sightings[i].Point;
            if (frame.IndexOf(from.Id) is >= 0 and int index && frame[0][index].Point is var to)
            {
                squares[count++] = (to.U - from.U) * (to.U - from.U) + (to.V - from.V) * (to.V - from.V);
            }
        }

        squares[..count].Sort();
        return count < LeastPoints ? (null, null) : (Math.Sqrt(squares[count * 3 / 4]), Math.Sqrt(squares[count - 1]));
    }

    /// <summary>Compares the IMU's latest readings with its first since the image last changed.</summary>
    private void WatchImu(long timeNs, bool hasWindow)
    {
        _steadySinceNs = _reference is null ? Math.Max(_steadySinceNs, window.Inertial.StartNs) : _steadySinceNs;
        if (timeNs - _steadySinceNs < SpanNs)
        {
            return;
        }

        var (rate, force) = Mean(timeNs - SpanNs);
        var (firstRate, firstForce) = _reference ??= Mean(_steadySinceNs);
        if ((rate - firstRate).Length > MostRate || (force - firstForce).Length > MostForce)
        {
            (_isMoving, _steadySinceNs, _reference) = (true, timeNs, null);
        }
        else if (hasWindow && timeNs - _steadySinceNs >= StopNs)
        {
            _isMoving &= window.Newest.Velocity.Length > MostSpeed || (rate - window.Newest.Bias.Gyroscope).Length > MostRate;
        }
    }

    private (Vector3D Rate, Vector3D Force) Mean(long fromNs)
    {
        double seconds = Nanoseconds.ToSeconds(SpanNs);
        var motion = window.Inertial.IntegrateMean(fromNs, fromNs + SpanNs, default);
        return (motion.Rotation.Log() / seconds, motion.Beta / seconds);
    }
}
