using Midpoint.Geometry;
using Midpoint.Sensors;
using Midpoint.Vision;

namespace Midpoint.Estimation.Intake;

/// <summary>
/// Groups the cameras' tracks into frames, holds them until the IMU has caught up, and remembers the last few seconds.
/// </summary>
/// <param name="leastForward">The least z that a bearing may have.</param>
internal sealed class FrameStore(CameraModel[] lenses, double leastForward)
{
    private const long MemoryNs = 4 * Nanoseconds.PerSecond;
    private const int MostWaiting = 256;

    private readonly Queue<Frame> _waiting = [];
    private readonly Stack<Frame> _spare = [];
    private readonly List<Frame> _recent = [];
    private readonly StampOrder _order = new();
    private readonly CameraPairing _pairing = new();
    private Frame? _latest;

    /// <summary>The frames that have been taken, oldest first.</summary>
    public IReadOnlyList<Frame> Recent => _recent;

    /// <summary>The oldest frame that has not been taken.</summary>
    public Frame? Next => _waiting.TryPeek(out Frame? frame) ? frame : null;

    /// <summary>The usual time between frames.</summary>
    public long PeriodNs { get; private set; }

    /// <summary>Whether no more cameras can add to a frame.</summary>
    /// <param name="clockNs">The time that measurements have reached, by the clock that stamps the frames.</param>
    public bool IsClosed(Frame frame, long clockNs) =>
        frame.IsComplete || frame != _latest || clockNs > frame.StampNs + _pairing.ReachNs;

    /// <summary>False if the tracks came too late, or if the IMU is so far behind that the oldest frame had to go.</summary>
    /// <param name="inertialNs">The time that the IMU's data have reached.</param>
    public bool Add(TrackMeasurement tracks, long inertialNs)
    {
        _pairing.Add(tracks.Camera, tracks.TimeNs);
        bool isAwaited = _waiting.Count > 0 && !_latest!.Has(tracks.Camera);
        long reachNs = isAwaited ? _pairing.ReachNs : CameraPairing.TogetherNs;
        bool joins = _latest is not null && Math.Abs(tracks.TimeNs - _latest.StampNs) <= reachNs;
        bool isBehind = joins ? !isAwaited : tracks.TimeNs < _latest?.StampNs;
        long leapNs = isBehind && tracks.Camera == 0 ? _order.Refuse(tracks.TimeNs, inertialNs) : 0;
        if (isBehind && leapNs == 0)
        {
            return false;
        }

        bool isNew = !joins || isBehind, isFull = isNew && _waiting.Count == MostWaiting;
        if (isNew)
        {
            long sinceLastNs = tracks.TimeNs + leapNs - _latest?.StampNs ?? 0;
            long periodNs = Math.Min(sinceLastNs, Nanoseconds.PerSecond / 2);
            PeriodNs += PeriodNs == 0 ? periodNs : (periodNs - PeriodNs) / 8;
            _latest = isFull ? _waiting.Dequeue() : _spare.TryPop(out Frame? spare) ? spare : new Frame(lenses.Length);
            _latest.Begin(tracks.TimeNs);
            (_latest.SinceLastNs, _latest.LeapNs) = (sinceLastNs, leapNs);
            _latest.Skipped = _order.Accept(tracks.TimeNs, inertialNs);
            _waiting.Enqueue(_latest);
        }

        _latest!.StampNs = tracks.Camera == 0 ? tracks.TimeNs : _latest.StampNs;
        _latest.Fill(tracks.Camera, lenses[tracks.Camera], tracks.Points.Span, leastForward);
        return !isFull;
    }

    /// <summary>Takes a camera's points by another lens from now on, those of the frames that are held included.</summary>
    public void ChangeLens(int camera, CameraModel lens)
    {
        lenses[camera] = lens;
        foreach (Frame frame in _recent.Concat(_waiting))
        {
            frame.Unproject(camera, lens);
        }
    }

    /// <summary>Moves <see cref="Next"/> to the end of <see cref="Recent"/>.</summary>
    public Frame Take()
    {
        Frame frame = _waiting.Dequeue();
        _recent.Add(frame);
        ForgetBefore(frame.CameraTimeNs - MemoryNs);
        return frame;
    }

    /// <summary>Leaves <see cref="Next"/> out.</summary>
    public void Discard() => _spare.Push(_waiting.Dequeue());

    /// <summary>Forgets earlier frames, but never the last one taken.</summary>
    public void ForgetBefore(long cameraTimeNs)
    {
        while (_recent.Count > 1 && _recent[0].CameraTimeNs < cameraTimeNs)
        {
            _spare.Push(_recent[0]);
            _recent.RemoveAt(0);
        }
    }
}
