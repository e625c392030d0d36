using System.Runtime.ExceptionServices;
using Midpoint.Geometry;
using Midpoint.Sensors;
using Midpoint.Vision;

namespace Midpoint.Estimation.Pipeline;

/// <summary>How far a frame has come.</summary>
internal enum FrameStage
{
    Waiting,
    Decoding,
    Decoded,
    Tracking,
    Tracked,
}

/// <summary>The images that were taken together, on their way to becoming tracks. One thread at a time works on it.</summary>
internal sealed class FrameJob(IReadOnlyList<CameraCalibration> cameras, TimeProvider? clock)
{
    private readonly byte[]?[] _buffers = new byte[cameras.Count][];
    private readonly GrayImage?[] _images = new GrayImage[cameras.Count];
    private readonly TrackPoint[][] _points = [.. cameras.Select(_ => Array.Empty<TrackPoint>())];
    private readonly int[] _counts = new int[cameras.Count];
    private TimeSpan _decoding, _tracking;

    public ImageContent?[] Contents { get; } = new ImageContent[cameras.Count];

    public long TimeNs { get; set; }

    public FrameStage Stage { get; set; }

    /// <summary>How the first camera turned since the frame before, where the gyroscope tells.</summary>
    public Rotation? PreviousFromCurrent { get; set; }

    /// <summary>How many points of the vehicle the tracker had masked after this frame.</summary>
    public int MaskedPoints { get; private set; }

    /// <summary>Why an image could not be decoded. The frame goes on without it.</summary>
    public InputException? Unreadable { get; private set; }

    /// <summary>What went wrong on another thread, to be thrown on the caller's when the frame's turn comes.</summary>
    public ExceptionDispatchInfo? Failure { get; set; }

    /// <summary>Null when the first camera has no image.</summary>
    public TrackedFrame? Result => _images[0] is { } image ? new(TimeNs, Contents[0]!, image, _decoding, _tracking) : null;

    public void Reset(long timeNs)
    {
        (TimeNs, Stage, PreviousFromCurrent, Unreadable, Failure) = (timeNs, FrameStage.Waiting, null, null, null);
        Array.Clear(Contents);
        Array.Clear(_images);
    }

    public void Decode()
    {
        long start = clock?.GetTimestamp() ?? 0;
        for (int camera = 0; camera < _images.Length && Contents[0] is not null; camera++)
        {
            CameraIntrinsics size = cameras[camera].Intrinsics;
            try
            {
                _images[camera] = Contents[camera] is not { } content ? null : ImageDecoder.Decode(
                    content, size, content is GrayImage ? null : _buffers[camera] ??= new byte[size.Width * size.Height]);
            }
            catch (InputException error) when (error.Code is null)
            {
                Unreadable ??= error;
            }
        }

        _decoding = clock?.GetElapsedTime(start) ?? default;
    }

    public void Track(FeatureTracker tracker)
    {
        long start = clock?.GetTimestamp() ?? 0;
        tracker.Track(TimeNs, _images, PreviousFromCurrent);
        MaskedPoints = tracker.MaskedPoints;
        for (int camera = 0; camera < _images.Length; camera++)
        {
            ReadOnlySpan<TrackPoint> found = tracker.Points(camera).Span;
            if (_points[camera].Length < found.Length)
            {
                _points[camera] = new TrackPoint[2 * found.Length];
            }

            found.CopyTo(_points[camera]);
            _counts[camera] = found.Length;
        }

        _tracking = clock?.GetElapsedTime(start) ?? default;
    }

    /// <summary>Null for a camera that has no image in this frame.</summary>
    public TrackMeasurement? Tracks(int camera) =>
        _images[0] is null || _images[camera] is null ? null : new(TimeNs, camera, _points[camera].AsMemory(0, _counts[camera]));
}
