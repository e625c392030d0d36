using System.Text.Json;
using Midpoint.Fusion.Output;
using Midpoint.Sensors;

namespace Midpoint.Fusion.Pages;

/// <summary>A small copy of the first camera's latest image, with its tracks and their last steps.</summary>
internal sealed class FramePicture(CameraIntrinsics camera)
{
    private const int LargestWidth = 400;

    private readonly int _shrink = (camera.Width + LargestWidth - 1) / LargestWidth;
    private List<TrackPoint> _points = [];
    private List<TrackPoint> _pointsBefore = [];
    private byte[] _pixels = [];

    public void SetTracks(ReadOnlySpan<TrackPoint> tracks)
    {
        (_points, _pointsBefore) = (_pointsBefore, _points);
        _points.Clear();
        _points.AddRange(tracks);
    }

    public void SetImage(GrayImage image)
    {
        int width = camera.Width / _shrink, height = camera.Height / _shrink;
        Array.Resize(ref _pixels, width * height);
        for (int row = 0; row < height; row++)
        {
            ReadOnlySpan<byte> source = image.Pixels.Span.Slice(row * _shrink * image.Width, image.Width);
            Span<byte> target = _pixels.AsSpan(row * width, width);
            for (int column = 0; column < target.Length; column++)
            {
                target[column] = source[column * _shrink];
            }
        }
    }

    public void Write(Utf8JsonWriter json)
    {
        ILookup<long, TrackPoint> before = _pointsBefore.ToLookup(point => point.Id);
        json.WriteStartObject("picture");
        json.WriteNumber("width", camera.Width);
        json.WriteNumber("height", camera.Height);
        json.WriteNumber("pixelsWidth", camera.Width / _shrink);
        json.WriteBase64String("pixels", _pixels);
        json.WriteNumbers("tracks", _points.SelectMany(point =>
        {
            TrackPoint from = before[point.Id].FirstOrDefault(new TrackPoint(0, double.NaN, double.NaN));
            return new[] { point.U, point.V, from.U, from.V };
        }), "F1");
        json.WriteEndObject();
    }
}
