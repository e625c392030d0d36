using System.Text.Json;
using Midpoint.Cli.Output;
using Midpoint.Sensors;

namespace Midpoint.Cli.Pages;

/// <summary>A small copy of the first camera's latest image, with its tracks and their last steps.</summary>
internal sealed class FramePicture(CameraIntrinsics camera)
{
    private const int LargestWidth = 400;

    private readonly int shrink = (camera.Width + LargestWidth - 1) / LargestWidth;
    private List<TrackPoint> points = [];
    private List<TrackPoint> pointsBefore = [];
    private byte[] pixels = [];

    public void SetTracks(ReadOnlySpan<TrackPoint> tracks)
    {
        (points, pointsBefore) = (pointsBefore, points);
        points.Clear();
        points.AddRange(tracks);
    }

    public void SetImage(GrayImage image)
    {
        int width = camera.Width / shrink, height = camera.Height / shrink;
        Array.Resize(ref pixels, width * height);
        for (int row = 0; row < height; row++)
        {
            ReadOnlySpan<byte> source = image.Pixels.Span.Slice(row * shrink * image.Width, image.Width);
            Span<byte> target = pixels.AsSpan(row * width, width);
            for (int column = 0; column < target.Length; column++)
            {
                target[column] = source[column * shrink];
            }
        }
    }

    public void Write(Utf8JsonWriter json)
    {
        ILookup<long, TrackPoint> before = pointsBefore.ToLookup(point => point.Id);
        json.WriteStartObject("picture");
        json.WriteNumber("width", camera.Width);
        json.WriteNumber("height", camera.Height);
        json.WriteNumber("pixelsWidth", camera.Width / shrink);
        json.WriteBase64String("pixels", pixels);
        json.WriteNumbers("tracks", points.SelectMany(point =>
        {
            TrackPoint from = before[point.Id].FirstOrDefault(new TrackPoint(0, double.NaN, double.NaN));
            return new[] { point.U, point.V, from.U, from.V };
        }), "F1");
        json.WriteEndObject();
    }
}
