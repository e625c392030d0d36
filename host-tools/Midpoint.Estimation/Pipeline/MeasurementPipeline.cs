using Midpoint.Estimation.Intake;
using Midpoint.Estimation.Screening;
using Midpoint.Geometry;
using Midpoint.Sensors;
using Midpoint.Vision;

namespace Midpoint.Estimation.Pipeline;

/// <summary>
/// Hands measurements on in the order in which they came, with each frame's images turned into tracks: the way from any source
/// to <see cref="Estimator.Add"/>. Use it from one thread; the consumer and the events are called on that thread, from within
/// its methods. It holds only a few frames, and its output depends on nothing but its input.
/// </summary>
public sealed class MeasurementPipeline : IDisposable
{
    /// <summary>
    /// How long a frame waits for the IMU to reach it, and how many may, before it is tracked without a prediction.
    /// </summary>
    private const long PatienceNs = Nanoseconds.PerSecond / 2;
    private const int MostHeldFrames = 16;

    /// <summary>How far tracking may run ahead of the consumer, in frames and in measurements of any kind.</summary>
    private const int FramesAhead = 4, MeasurementsAhead = 4096;

    private const int MostUnreadableInARow = 10;

    private readonly Rig _rig;
    private readonly Action<Measurement> _consume;
    private readonly PipelineOptions _options;
    private readonly GyroscopeTurns? _turns;
    private readonly CameraPairing _pairing = new();
    private readonly OwnBodyNotice _ownBody = new();
    private readonly Queue<(Measurement? Plain, FrameJob? Frame)> _queue = [];
    private readonly Queue<FrameJob> _held = [];
    private readonly Stack<FrameJob> _spare = [];
    private FrameWorkers? _workers;
    private FrameJob? _open;
    private int _released, _unreadableInARow;
    private long _unmatched;

    /// <summary>A pipeline that has seen nothing yet.</summary>
    /// <param name="consume">Takes all but images. The memory of the tracks that it is given is reused.</param>
    public MeasurementPipeline(Rig rig, Action<Measurement> consume, PipelineOptions? options = null)
    {
        (_rig, _consume, _options) = (rig, consume, options ?? new());
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(_options.Threads);
        _turns = rig.Cameras is [var first, ..] ? new(first) : null;
    }

    /// <summary>Raised just before a frame's tracks are handed on.</summary>
    public event Action<TrackedFrame>? Tracked;

    /// <summary>An image, or a part of the vehicle in it, was left out.</summary>
    public event Action<Finding>? Reported;

    /// <summary>A source with its images turned into tracks, which here are the caller's to keep.</summary>
    public static IEnumerable<Measurement> Track(Rig rig, IEnumerable<Measurement> source, PipelineOptions? options = null)
    {
        var ready = new Queue<Measurement>();
        using var pipeline = new MeasurementPipeline(
            rig, next => ready.Enqueue(next is TrackMeasurement tracks ? tracks with { Points = tracks.Points.ToArray() } : next),
            options);
        foreach (Measurement? measurement in source.Append<Measurement?>(null))
        {
            if (measurement is null)
            {
                pipeline.Finish();
            }
            else
            {
                pipeline.Add(measurement);
            }

            while (ready.TryDequeue(out Measurement? next))
            {
                yield return next;
            }
        }
    }

    /// <summary>Takes the next measurement. It may be handed on later, so leave its memory as it is.</summary>
    /// <exception cref="InputException">An image has the wrong size, or many in a row cannot be read.</exception>
    public void Add(Measurement measurement)
    {
        if (_open is not null && measurement.TimeNs > _open.TimeNs + _pairing.ReachNs)
        {
            _open = null;
        }

        if (measurement is ImageMeasurement image)
        {
            Gather(image);
        }
        else
        {
            _turns?.Add(measurement);
            _queue.Enqueue((measurement, null));
        }

        while (_held.TryPeek(out FrameJob? job) && job != _open
            && (_turns!.Reaches(job.TimeNs) || measurement.TimeNs > job.TimeNs + PatienceNs || _held.Count > MostHeldFrames))
        {
            Release();
        }

        Deliver(_options.Threads > 1 && _queue.Count < MeasurementsAhead ? FramesAhead : 0);
    }

    /// <summary>
    /// Hands on all that does not wait for more input. Call it when a live source has nothing more for the moment.
    /// </summary>
    public void Flush() => Deliver(0);

    /// <summary>Hands on everything, at the end of the input.</summary>
    public void Finish()
    {
        _open = null;
        while (_held.Count > 0)
        {
            Release();
        }

        Flush();
        if (_unmatched > 0)
        {
            Reported?.Invoke(new("images-unmatched", Severity.Warning,
                $"{_unmatched} frames were left out because {_rig.Cameras[0].Name} has no image within " +
                $"{CameraPairing.TogetherNs / 1_000_000} ms of them. Trigger the cameras together, or ignore all but the first."));
        }
    }

    /// <summary>Ends the threads, and lets go of the tracker and its images.</summary>
    public void Dispose()
    {
        _workers?.Dispose();
        _workers = null;
        _spare.Clear();
    }

    private void Gather(ImageMeasurement image)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)image.Camera, (uint)_rig.Cameras.Count, nameof(image));
        _pairing.Add(image.Camera, image.TimeNs);
        _workers ??= new FrameWorkers(new FeatureTracker(_rig.Cameras, _options.Tracker), _options.Threads - 1);
        if (_open is null || _open.Contents[image.Camera] is not null)
        {
            _open = _spare.TryPop(out FrameJob? job) ? job : new FrameJob(_rig.Cameras, _options.Clock);
            _open.Reset(image.TimeNs);
            _held.Enqueue(_open);
            _queue.Enqueue((null, _open));
        }

        _open.Contents[image.Camera] = image.Content;
        _open.TimeNs = image.Camera == 0 ? image.TimeNs : _open.TimeNs;
        _open = Array.IndexOf(_open.Contents, null) < 0 ? null : _open;
    }

    private void Release()
    {
        FrameJob job = _held.Dequeue();
        job.PreviousFromCurrent = job.Contents[0] is null ? null : _turns!.Advance(job.TimeNs);
        _released++;
        _workers!.Add(job);
    }

    /// <summary>Hands on what is ready, and works or waits until at most so many frames are with the workers.</summary>
    private void Deliver(int framesLeft)
    {
        while (_queue.TryPeek(out var next))
        {
            if (next.Frame is not { } job)
            {
                _consume(_queue.Dequeue().Plain!);
            }
            else if (_released > framesLeft || (_released > 0 && _workers!.IsTracked(job)))
            {
                _workers!.WorkUntilTracked(job);
                _queue.Dequeue();
                _released--;
                HandOn(job);
                _spare.Push(job);
            }
            else
            {
                return;
            }
        }
    }

    private void HandOn(FrameJob job)
    {
        job.Failure?.Throw();
        _unmatched += job.Contents[0] is null ? 1 : 0;
        _unreadableInARow = job.Unreadable is null ? 0 : _unreadableInARow + 1;
        if (job.Unreadable is { } error)
        {
            if (_unreadableInARow == MostUnreadableInARow)
            {
                throw new InputException($"{_unreadableInARow} images in a row cannot be read. {error.Message}");
            }

            Reported?.Invoke(new("image-unreadable", Severity.Warning, $"An image was left out. {error.Message}"));
        }

        if (_ownBody.Update(job.TimeNs, job.MaskedPoints) is { } notice)
        {
            Reported?.Invoke(notice);
        }

        if (job.Result is { } frame)
        {
            Tracked?.Invoke(frame);
        }

        for (int camera = 0; camera < _rig.Cameras.Count; camera++)
        {
            if (job.Tracks(camera) is { } tracks)
            {
                _consume(tracks);
            }
        }
    }
}
