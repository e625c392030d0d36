using Midpoint.Recordings.Common;
using Midpoint.Sensors;
using Midpoint.Vision;

namespace Midpoint.Recordings.Checks;

/// <summary>Tracks one camera's images by themselves, with no hint from the gyroscope that is under test.</summary>
internal sealed class ImageTracks(CameraCalibration camera, FindingLog log)
{
    /// <summary>Two minutes at 20 Hz. A check of a long, calm recording ends there.</summary>
    private const int MostFrames = 2400;

    private const int MostUnreadableInARow = 9;

    private readonly FeatureTracker _tracker = new([camera]);
    private readonly byte[] _pixels = new byte[camera.Intrinsics.Width * camera.Intrinsics.Height];
    private int _frames, _unreadable;

    /// <summary>Null for an image that cannot be decoded, and past the limit. The next call reuses the points' memory.</summary>
    public TrackMeasurement? Track(ImageMeasurement image)
    {
        _frames++;
        if (_frames > MostFrames)
        {
            return null;
        }

        try
        {
            _tracker.Track(image.TimeNs, [ImageDecoder.Decode(image.Content, camera.Intrinsics, _pixels)]);
            _unreadable = 0;
            return new TrackMeasurement(image.TimeNs, image.Camera, _tracker.Points(0));
        }
        catch (InputException error) when (error.Code != "image-size" && _unreadable < MostUnreadableInARow)
        {
            _unreadable++;
            log.Add("image-unreadable", Severity.Warning, camera.Name, error.Message);
            return null;
        }
    }
}
