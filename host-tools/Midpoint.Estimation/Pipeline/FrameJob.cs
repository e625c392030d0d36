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
    private readonly byte[]?[] buffers = new byte[cameras.Count][];
    private readonly GrayImage?[] images = new GrayImage[cameras.Count];
    private readonly TrackPoint[][] points = [.. cameras.Select(_ => Array.Empty<TrackPoint>())];
    private readonly int[] counts = new int[cameras.Count];
    private TimeSpan decoding, tracking;

    public ImageContent?[] Contents { get; } = new ImageContent[cameras.Count];

    public long TimeNs { get; set; }

    public FrameStage Stage { get; set; }

    /// <summary>How the first camera turned since the frame before, where the gyroscope tells.</summary>
    public Rotation? PreviousFromCurrent { get; set; }

    /// <summary>Why an image could not be decoded. The frame goes on without it.</summary>
    public InputException? Unreadable { get; private set; }

    /// <summary>What went wrong on another thread, to be thrown on the caller's when the frame's turn comes.</summary>
    public ExceptionDispatchInfo? Failure { get; set; }

    /// <summary>Null when the first camera has no image.</summary>
    public TrackedFrame? Result => images[0] is { } image ? new(TimeNs, Contents[0]!, image, decoding, tracking) : null;

    public void Reset(long timeNs)
    {
        (TimeNs, Stage, PreviousFromCurrent, Unreadable, Failure) = (timeNs, FrameStage.Waiting, null, null, null);
        Array.Clear(Contents);
        Array.Clear(images);
    }

    public void Decode()
    {
        long start = clock?.GetTimestamp() ?? 0;
        for (int camera = 0; camera < images.Length && Contents[0] is not null; camera++)
        {
            CameraIntrinsics size = cameras[camera].Intrinsics;
            try
            {
                images[camera] = Contents[camera] is not { } content ? null : ImageDecoder.Decode(
                    content, size, content is GrayImage ? null : buffers[camera] ??= new byte[size.Width * size.Height]);
            }
            catch (InputException error) when (error.Code is null)
            {
                Unreadable ??= error;
            }
        }

        decoding = clock?.GetElapsedTime(start) ?? default;
    }

    public void Track(FeatureTracker tracker)
    {
        long start = clock?.GetTimestamp() ?? 0;
        tracker.Track(TimeNs, images, PreviousFromCurrent);
        for (int camera = 0; camera < images.Length; camera++)
        {
            ReadOnlySpan<TrackPoint> found = tracker.Points(camera).Span;
            if (points[camera].Length < found.Length)
            {
                points[camera] = new TrackPoint[2 * found.Length];
            }

            found.CopyTo(points[camera]);
            counts[camera] = found.Length;
        }

        tracking = clock?.GetElapsedTime(start) ?? default;
    }

    /// <summary>Null for a camera that has no image in this frame.</summary>
    public TrackMeasurement? Tracks(int camera) =>
        images[0] is null || images[camera] is null ? null : new(TimeNs, camera, points[camera].AsMemory(0, counts[camera]));
}
