using System.Numerics;
using System.Runtime.InteropServices;
using Midpoint.Estimation.Pipeline;
using Midpoint.Geometry;
using Midpoint.Sensors;
using Midpoint.Vision;

namespace Midpoint.Estimation.Loops;

/// <summary>Finds a keyframe's image among the latest frames, and describes its landmarks and then its other corners.</summary>
internal sealed class KeyframeDescriber(CameraCalibration camera)
{
    /// <summary>The estimator lags the tracker by the cameras' time offset at most.</summary>
    private const int Remembered = 24;

    private const int FewestLandmarks = 25, MostLandmarks = 200;

    private readonly FeatureDescriber _describer = new(camera);
    private readonly Queue<(long CameraTimeNs, ImageContent Content)> _recent = [];
    private readonly byte[] _pixels = new byte[camera.Intrinsics.Width * camera.Intrinsics.Height];
    private readonly List<Feature> _features = [];
    private readonly List<long> _trackIds = [];
    private long _pixelsNs = long.MinValue;

    public double PixelAngle => _describer.PixelAngle;

    /// <summary>The track of each landmark of the latest description.</summary>
    public ReadOnlySpan<long> TrackIds => CollectionsMarshal.AsSpan(_trackIds);

    public void Add(in TrackedFrame frame)
    {
        // A keyframe is nearly always the latest frame, whose pixels are quicker to copy than to decode again.
        frame.Image.Pixels.Span[.._pixels.Length].CopyTo(_pixels);
        _pixelsNs = frame.CameraTimeNs;
        _recent.Enqueue((frame.CameraTimeNs, frame.Content));
        if (_recent.Count > Remembered)
        {
            _recent.Dequeue();
        }
    }

    /// <summary>Null when the image is gone or the landmarks are too few.</summary>
    public DescribedView? Describe(in KeyframeView keyframe)
    {
        if (keyframe.Landmarks.Length < FewestLandmarks || FindImage(keyframe.CameraTimeNs) is not { } image)
        {
            return null;
        }

        Pose worldFromCamera = keyframe.WorldFromBody * keyframe.BodyFromCamera;
        _describer.Load(image, worldFromCamera.Rotation.Inverse() * -Vector3D.UnitZ);
        _features.Clear();
        _trackIds.Clear();
        foreach (LandmarkView landmark in keyframe.Landmarks.Span)
        {
            double distance = (landmark.Position - worldFromCamera.Position).Length;
            if (_features.Count < MostLandmarks && distance < PlaceFounder.FarthestLandmark
                && _describer.TryDescribe(new Vector2((float)landmark.U, (float)landmark.V), out Feature feature))
            {
                _features.Add(feature with { Point = feature.Point * (float)distance });
                _trackIds.Add(landmark.TrackId);
            }
        }

        _describer.DescribeCorners(_features);
        return _trackIds.Count < FewestLandmarks
            ? null
            : new DescribedView(_features.ToArray(), _trackIds.Count, worldFromCamera.Rotation);
    }

    private GrayImage? FindImage(long cameraTimeNs)
    {
        if (cameraTimeNs == _pixelsNs)
        {
            return new GrayImage(camera.Intrinsics.Width, camera.Intrinsics.Height, _pixels);
        }

        try
        {
            _pixelsNs = long.MinValue;
            return _recent.FirstOrDefault(frame => frame.CameraTimeNs == cameraTimeNs).Content is { } content
                ? ImageDecoder.Decode(content, camera.Intrinsics, _pixels)
                : null;
        }
        catch (InputException)
        {
            // The file was there when it was tracked. Without it now, one keyframe goes undescribed.
            return null;
        }
    }
}
